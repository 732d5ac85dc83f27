"""A simulated user in real time: an amplifier on LSL, its faults, and playing along with a running loop."""
