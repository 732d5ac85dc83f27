from bbci_feedback.game import Game
from bbci_feedback.games.speller.rules import SpellerRules, SpellerSettings
from bbci_feedback.spelling.alphabets import Alphabet
from bbci_feedback.spelling.files import read_texts
from bbci_feedback.spelling.outlets import Outlets

GAME = Game(
    "speller",
    "Write by choosing ever smaller groups of letters",
    SpellerSettings,
    lambda settings, classes, seed: SpellerRules(
        settings, classes, seed, read_texts(settings, Alphabet.of(settings.language, settings.alphabet))
    ),
    f"{__name__}.view",
    watcher=Outlets,
)
