"""What every view draws with."""

from bbci_feedback.drawing import palette

__all__ = ["palette"]
