"""Writing for other software."""
