"""The parts of the console's page, one a file."""
