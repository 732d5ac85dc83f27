"""Raising the bar by relaxing, which strengthens the alpha rhythm."""

import bbci_calibration
from bbci_feedback.rules import Scene
from bbci_simulators.behavior.player import Demo, Player

RELAXATION = 0.6


class NeurofeedbackPlayer(Player):
    has_feedback = False  # a bar is as calm as the cross of the baseline

    def see(self, scene: Scene) -> None:
        self.body.work(-RELAXATION)


PLAYER = NeurofeedbackPlayer
DEMO = Demo(
    paradigm="rest",
    calibration={"rest_s": 30},
    model=lambda baseline: bbci_calibration.band_power_model(baseline, (8, 12), "P3,P4,PO7,PO8"),
    live={"duration_s": 60},
)
