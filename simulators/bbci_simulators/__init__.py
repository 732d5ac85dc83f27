"""A simulated amplifier and simulated users, in real or virtual time."""
