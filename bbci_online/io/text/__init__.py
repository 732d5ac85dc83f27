"""EEG in CSV and text files."""
