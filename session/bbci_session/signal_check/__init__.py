"""Judging the electrodes from the last seconds of EEG."""
