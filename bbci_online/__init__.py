"""A real-time closed-loop brain-computer interface, after the Berlin BCI."""

__version__ = "1.0.0"
