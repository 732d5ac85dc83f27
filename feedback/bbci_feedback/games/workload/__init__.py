from bbci_feedback.game import Game
from bbci_feedback.games.workload.blocks import instructions
from bbci_feedback.games.workload.rules import WorkloadRules, WorkloadSettings, lacking_classes

GAME = Game(
    "workload",
    "Show mental workload, and hold a reaction task back while it is high",
    WorkloadSettings,
    WorkloadRules,
    f"{__name__}.view",
    instructions=instructions,
    lacking_classes=lacking_classes,
)
