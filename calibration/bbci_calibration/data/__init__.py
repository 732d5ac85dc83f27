"""Recordings made ready for learning: classes, good channels, and whole trials."""
