from bbci_feedback.game import Game
from bbci_feedback.games.hexospell.rules import HexoSpellRules, HexoSpellSettings
from bbci_feedback.spelling.files import Transcript, read_corpus

GAME = Game(
    "hexospell",
    "Write by turning an arrow to a hexagon and making it grow",
    HexoSpellSettings,
    lambda settings, classes, seed: HexoSpellRules(settings, classes, seed, read_corpus(settings)),
    f"{__name__}.view",
    watcher=Transcript,
)
