"""Comparing methods over many recordings, and sweeping the live parameters over a run."""
