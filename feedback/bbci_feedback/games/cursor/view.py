"""The cursor looks as it does in the speller, with targets and the run's marks added."""

from bbci_feedback.selection.view import draw_cued_run as draw

__all__ = ["draw"]
