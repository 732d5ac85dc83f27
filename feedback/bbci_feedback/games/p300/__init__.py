from bbci_feedback.game import Game
from bbci_feedback.games.p300.flashes import ERP_OUTPUT
from bbci_feedback.games.p300.matrix import matrix_alphabet
from bbci_feedback.games.p300.rules import P300Rules, P300Settings
from bbci_feedback.spelling.files import read_texts
from bbci_feedback.spelling.outlets import Outlets

GAME = Game(
    "p300",
    "Write by attending to a symbol in a matrix (flashing light)",
    P300Settings,
    lambda settings, classes, seed: P300Rules(
        settings, classes, seed, read_texts(settings, matrix_alphabet(settings))
    ),
    f"{__name__}.view",
    outputs=(ERP_OUTPUT,),
    watcher=Outlets,
)
