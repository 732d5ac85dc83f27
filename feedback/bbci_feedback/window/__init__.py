"""Playing a game in real time: the display, its pace, and the loops that it listens to."""
