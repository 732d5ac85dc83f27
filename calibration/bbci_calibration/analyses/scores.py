"""The scores of `validation.scores`, under their public names."""

from bbci_calibration.validation.scores import az, fisher_score, signed_r2

__all__ = ["az", "fisher_score", "signed_r2"]
