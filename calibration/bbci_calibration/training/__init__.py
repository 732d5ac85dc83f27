"""From recordings to a validated model."""

from bbci_calibration.training.paradigms import train
from bbci_calibration.training.result import Training

__all__ = ["Training", "train"]
