"""Sham feedback: the control of a recorded run steers the game, in place of the participant's."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from bbci_feedback.rules import Control, Inputs
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import TRIAL
from bbci_online.errors import BbciError
from bbci_online.recording.journal import read_run


@dataclass(frozen=True, eq=False)
class RecordedControl:
    """The control of a run over the time in which its game moved.

    Parameters
    ----------
    name
        Of the run's file.
    control : (steps, outputs)
        Without the countdown, pauses and outages.
    step_s
        Seconds a step.
    trials
        The step at which each trial began, by the index of its class. None stands for trials without one.
    """

    name: str
    control: Floats
    step_s: float
    trials: dict[int | None, list[int]]

    @classmethod
    def read(cls, path: Path) -> Self:
        """From a recording of a feedback run."""
        run = read_run(path)
        shown_s = [time_s for time_s, _, _ in run.scenes]
        is_moving = np.array([False, *("notice" not in scene for _, _, scene in run.scenes)])
        scene_of_step = np.searchsorted(shown_s, [step.time for step in run.steps], side="right")
        steps = [
            step
            for step, moves in zip(run.steps, is_moving[scene_of_step], strict=True)
            if moves and step.valid
        ]
        if not (run.model and run.source and steps and steps[0].control):
            raise BbciError(f"{path} holds no continuous control. Name a feedback run as the sham.")
        sides = _sides(tuple(run.model.classes))
        times_s = np.array([step.time for step in steps])
        trials: dict[int | None, list[int]] = {}
        for sample, label in run.markers:
            if label in sides:
                first = int(np.searchsorted(times_s, sample / run.source.rate_hz))
                trials.setdefault(sides[label], []).append(first)
        return cls(path.name, np.array([step.control for step in steps]), run.model.step_s, trials)


class ShamSteering:
    """Each trial gets the control of the next recorded trial for the same side, so the hits are much alike.

    Where the recording runs out, it begins again.
    """

    def __init__(self, recorded: RecordedControl, classes: tuple[str, ...]) -> None:
        self._recorded, self._sides = recorded, _sides(classes)
        self._taken: Counter[int | None] = Counter()
        self._step = 0.0

    def steered(self, inputs: Inputs, dt_s: float) -> Inputs:
        """The inputs of the next tick, with the first player's control replaced."""
        recorded, own = self._recorded, inputs.control
        if len(own.outputs) != recorded.control.shape[1]:
            raise BbciError(
                f"The sham run {recorded.name} has {recorded.control.shape[1]} continuous outputs, and the "
                f"model {len(own.outputs)}. Name a run that had as many classes."
            )
        values = recorded.control[int(self._step) % len(recorded.control)].tolist()
        self._step += dt_s / recorded.step_s
        sham = Control(dict(zip(own.outputs, values, strict=True)), own.valid)
        return replace(inputs, controls=(sham, *inputs.controls[1:]))

    def follow(self, markers: list[str]) -> None:
        """Take the markers of a tick, to learn when a trial opens."""
        for side in (self._sides[label] for label in markers if label in self._sides):
            if starts := self._recorded.trials.get(side):
                self._step = starts[self._taken[side] % len(starts)]
                self._taken[side] += 1


def _sides(classes: tuple[str, ...]) -> dict[str, int | None]:
    return {TRIAL: None, **{name: index for index, name in enumerate(classes)}}
