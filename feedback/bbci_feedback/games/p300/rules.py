"""The matrix speller (Dornhege 2006, section 2.1.1), which stops flashing once it is sure."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from bbci_feedback.bitrate import Score
from bbci_feedback.games.p300.evidence import Evidence
from bbci_feedback.games.p300.flashes import ERP_OUTPUT, TARGET, Flashing, FlashRules, Phase
from bbci_feedback.rules import Inputs, Scene, panel
from bbci_feedback.spelling.writing import Writing, WritingSettings
from bbci_online.decoding.results import Decision
from bbci_online.eeg.markers import CHOICE, HIT, MISS, TIMEOUT
from bbci_online.settings import setting

ANSWER_WAIT_S = 3.0  # for the outputs of the last flashes


@dataclass(frozen=True)
class P300Settings(Flashing, WritingSettings):
    confidence: float = setting(
        0.98, "Stop once a symbol is this probable; 1 never stops early", low=0, high=1
    )
    min_repetitions: int = setting(2, "Flashes of each row and column before it may stop", low=1, high=50)


class P300Rules(FlashRules[P300Settings]):
    """Of a decision it reads only the group that flashed and the output, never whether that was a target."""

    def __init__(self, settings: P300Settings, classes: tuple[str, ...], seed: int) -> None:
        super().__init__(settings, classes, seed)
        self.writing = Writing(self.alphabet, settings.text)
        self.score = Score(len(self.matrix.symbols))
        self.evidence = Evidence(len(self.matrix.symbols))
        self._sign = -1 if classes[0] == TARGET else 1  # the second class is the positive one
        self._awaited: Counter[str] = Counter()  # groups that have flashed, and have no answer yet
        self._chosen: int | None = None
        self._symbols = 0  # that were chosen
        self._result = self._tally()

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        if self.phase is not Phase.WARNING:
            self.writing.advance(dt_s)
        for decision in inputs.decisions:
            self._hear(decision)
        if self.phase is Phase.WAIT and not self._awaited.total():
            self._left_s = 0.0
        return super().tick(inputs, dt_s)

    def scene(self) -> Scene:
        scene = super().scene() | self.writing.scene()
        scene["chosen"] = self._chosen if self.phase is Phase.PAUSE else None
        if self.finished:
            figures = {
                "letters/min": f"{self._result['letters_per_minute']:.1f}",
                "bits/min": f"{self._result['bits_per_minute']:.1f}",
                "symbols right": f"{self.score.hits} / {self.score.trials}",
            }
            scene["panel"] = panel("That will do for now" if self.writing.goal else "Text complete", figures)
        return scene

    def result(self) -> dict[str, Any]:
        """As of the last symbol. `bits_per_minute` is what the right text holds, as in the other spellers."""
        return self._result

    @property
    def _wait_s(self) -> float:
        return ANSWER_WAIT_S

    def _hear(self, decision: Decision) -> None:
        group = decision.marker.rpartition("/")[2]
        if decision.output == ERP_OUTPUT and self._awaited[group]:
            self._awaited[group] -= 1
            if decision.valid:
                self.evidence.add(self.matrix.groups[group], self._sign * decision.control)

    def _flash(self, group: str) -> str:
        self._awaited[group] += 1
        return super()._flash(group)

    def _is_sure(self) -> bool:
        if len(self.evidence) < self.settings.min_repetitions * len(self.matrix.groups):
            return False
        return bool(self.evidence.probabilities().max() > self.settings.confidence)

    def _aim(self) -> bool:
        goal = self.writing.goal
        self.target = None if goal is None else self.matrix.symbols.index(goal)
        self.evidence.clear()
        self._awaited.clear()
        return not self.writing.is_over(self.settings.patience_s)

    def _conclude(self) -> list[str]:
        self._chosen = int(self.evidence.probabilities().argmax()) if len(self.evidence) else None
        self._symbols += 1
        if self.target is not None:
            self.score.add(self._chosen == self.target, self.writing.elapsed_s)
        markers = [TIMEOUT]
        if self._chosen is not None:
            closing = CHOICE if self.target is None else HIT if self._chosen == self.target else MISS
            markers = [closing, self.writing.enter(self.matrix.symbols[self._chosen])]
        self._result = self._tally()
        return markers

    def _tally(self) -> dict[str, Any]:
        repetitions = self.flashes / len(self.matrix.groups) / max(1, self._symbols)
        return self.score.result() | self.writing.result() | {"repetitions": round(repetitions, 1)}
