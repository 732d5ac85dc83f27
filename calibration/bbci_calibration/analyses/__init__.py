"""Offline analyses: pure functions on (trials, channels, samples), and their figures and tables."""
