"""Reading the files that labs have, and writing files for other software."""
