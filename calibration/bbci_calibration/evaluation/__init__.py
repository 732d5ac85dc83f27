"""Comparing methods over many recordings, and sweeping the live parameters over a run."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
