"""Each feedback's demo: calibrate, train and play, in virtual time or live."""

import lazy_loader

# The names are in __init__.pyi; each is imported when it is first used, since training is slow to import.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
