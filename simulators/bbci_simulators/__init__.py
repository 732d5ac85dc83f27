"""Simulated and recorded users, an amplifier for them, and the closed loop in virtual time."""

import lazy_loader

# The public names are in __init__.pyi; each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
