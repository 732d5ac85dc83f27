"""How the decoder and the participant learn: accuracy trial by trial, and the patterns in use."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from nicegui import ui

from bbci_calibration.validation.learning_curve import SPAN, LearningCurve
from bbci_online.eeg.positions import flat_positions, standard_name
from bbci_session.console.charts import Chart, axis, legend, line
from bbci_session.console.listener import LoopListener
from bbci_session.console.widgets import BLUE, GREEN, MUTED, RED, RedrawnBox, box, named, panel, set_tone

_LEAST_SHOWN = 20  # trials
_STEPS = [1, 2, 5, 10, 20, 50, 100, 200]  # between the labels of the trials


class LearningPanels:
    def __init__(self, loop: LoopListener) -> None:
        self._loop = loop
        self._judged: str | None = None
        with box("stack"):
            with box("figure"):
                self._verdict = named(ui.label().classes("value").props("role=status"), "control")
                self._recent = ui.label().classes("muted")
            with panel("Accuracy, trial by trial", "plot") as heading:
                with heading:
                    legend({f"% of the last {SPAN}": BLUE, "chance": MUTED, "right": GREEN, "wrong": RED})
                self._chart = Chart("accuracy over the cued trials", axis(incrs=_STEPS), axis(size=34))
            self.notes_place = box("notes-place")
        with box("stack"), panel("Patterns", "electrodes"):
            self._patterns = RedrawnBox("patterns")

    def refresh(self) -> None:
        learning = self._loop.status.get("learning") or {}
        outputs = (self._loop.status.get("model") or {}).get("outputs", [{}])
        classes = outputs[0].get("classes", ())
        if (judged := learning.get("judged", "")) != self._judged:
            self._judged = judged
            self._draw([digit == "1" for digit in judged])
        shown = [learning.get("patterns"), learning.get("channels"), classes]
        self._patterns.show(shown, lambda: _fill_patterns(learning, classes))

    def _draw(self, right: list[bool]) -> None:
        curve, last = LearningCurve.of(right), right[-SPAN:]
        self._verdict.text = curve.verdict.rstrip(".")
        set_tone(self._verdict, "good" if curve.control_from else "")
        self._recent.text = (
            f"The raw output leaned to the cued side in {sum(last)} of the last {len(last)} trials."
            if last
            else "The curve begins with the first trial of a feedback that cues two classes."
        )
        marks = [np.where(right, 104, np.nan), np.where(right, np.nan, -4)]
        dots = [line(colour, 0, points={"show": True, "size": 5, "fill": colour}) for colour in (GREEN, RED)]
        self._chart.draw(
            np.arange(1.0, len(right) + 1),
            np.array([100 * curve.chance_bound, 100 * curve.accuracy, *marks]),
            [line(MUTED, fill=f"{MUTED}22"), line(BLUE, 2.5), *dots],
            ((0, _LEAST_SHOWN * (1 + len(right) // _LEAST_SHOWN)), (-8, 108)),
        )


def _fill_patterns(learning: Mapping[str, Any], classes: list[str]) -> None:
    if not learning.get("patterns"):
        ui.label(
            "A co-adaptive model shows its patterns here. A training report has those of others."
        ).classes("empty")
        return
    places = flat_positions(learning["channels"])
    for pattern in learning["patterns"]:
        low, high = pattern["band_hz"]
        title = f"{low:g}–{high:g} Hz falls with {classes[pattern['side']]}"
        with named(box("head-map").props("role=img"), title):
            with box("head"):
                for name, (x, y), strength in zip(
                    learning["channels"], 52 * places, pattern["strengths"], strict=True
                ):
                    if np.isfinite(x):
                        glow = f"--strength: {100 * strength**2:.0f}%"
                        ink = "; color: var(--ground)" if strength > 0.7 else ""
                        electrode = ui.label(standard_name(name)).classes("electrode")
                        electrode.style(f"left: {50 + x:.1f}%; top: {50 - y:.1f}%; {glow}{ink}")
            ui.label(title)
