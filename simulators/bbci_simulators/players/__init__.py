"""One module for each game that the simulated user can play, named as the game."""
