"""Calibration paradigms, training, validation, reports and analyses."""
