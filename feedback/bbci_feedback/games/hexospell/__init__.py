from bbci_feedback.game import Game
from bbci_feedback.games.hexospell.rules import HexoSpellRules, HexoSpellSettings
from bbci_feedback.spelling.alphabets import Alphabet
from bbci_feedback.spelling.files import read_texts
from bbci_feedback.spelling.outlets import Outlets

GAME = Game(
    "hexospell",
    "Write by turning an arrow to a hexagon and making it grow",
    HexoSpellSettings,
    lambda settings, classes, seed: HexoSpellRules(
        settings, classes, seed, read_texts(settings, Alphabet.of(settings.language, settings.alphabet))
    ),
    f"{__name__}.view",
    watcher=Outlets,
)
