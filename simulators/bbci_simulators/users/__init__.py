"""A whole user, simulated or recorded: scenes go in, EEG and key presses come out."""
