"""Watching a recorded run."""

from bbci_feedback.playback.viewer import show

__all__ = ["show"]
