"""Signals, markers, channel names, units and time stamps."""
