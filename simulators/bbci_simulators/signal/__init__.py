"""Simulated EEG: the head, its rhythms and noise, potentials, and EEG spliced from a recording."""
