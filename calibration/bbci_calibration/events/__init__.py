"""Decoding at events: key presses, flashes and shown choices."""
