from bbci_feedback.game import Game
from bbci_feedback.games.p300.flashes import ERP_OUTPUT
from bbci_feedback.games.p300.rules import P300Rules, P300Settings
from bbci_feedback.spelling.files import Transcript

GAME = Game(
    "p300",
    "Write by attending to a symbol in a matrix (flashing light)",
    P300Settings,
    P300Rules,
    f"{__name__}.view",
    outputs=(ERP_OUTPUT,),
    watcher=Transcript,
)
