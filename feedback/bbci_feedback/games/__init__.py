"""The built-in games. Each is a folder with `rules.py`, `view.py`, and `GAME` in its `__init__.py`."""
