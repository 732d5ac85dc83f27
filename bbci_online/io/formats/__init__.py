"""The binary formats of amplifiers and toolboxes."""
