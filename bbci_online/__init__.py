"""A real-time closed-loop brain-computer interface, after the Berlin BCI."""

import lazy_loader

__version__ = "1.1.0"

# The public names are in __init__.pyi; each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
