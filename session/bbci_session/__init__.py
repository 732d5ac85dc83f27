"""A whole session from one file: its settings, its folder, its steps and its processes."""
