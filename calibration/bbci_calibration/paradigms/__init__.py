"""What a participant sees during a calibration. Each paradigm is a game that needs no control."""
