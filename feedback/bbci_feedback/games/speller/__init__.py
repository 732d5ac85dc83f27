from bbci_feedback.game import Game
from bbci_feedback.games.speller.rules import SpellerRules, SpellerSettings
from bbci_feedback.spelling.files import Transcript, read_corpus

GAME = Game(
    "speller",
    "Write by choosing ever smaller groups of letters",
    SpellerSettings,
    lambda settings, classes, seed: SpellerRules(settings, classes, seed, read_corpus(settings)),
    f"{__name__}.view",
    watcher=Transcript,
)
