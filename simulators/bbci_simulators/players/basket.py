"""The basket game has the cursor's scene, and is played the same way."""

from bbci_simulators.behavior.player import Demo
from bbci_simulators.players.cursor import CursorPlayer

PLAYER = CursorPlayer
DEMO = Demo(live={"trials": 12})
