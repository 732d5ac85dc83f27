"""The live output, its distribution for each target, and the score."""

from collections.abc import Mapping
from itertools import takewhile
from typing import Any

import numpy as np
from nicegui import ui

from bbci_online.eeg.arrays import Floats
from bbci_session.console.charts import Chart, axis, legend, line
from bbci_session.console.listener import LoopListener
from bbci_session.console.traces import NEGATIVE, NO_TARGET, POSITIVE, OutputHistory
from bbci_session.console.widgets import BLUE, MUTED, PINK, YELLOW, RedrawnBox, box, named, panel

SHOWN_S = 15.0
_MOST_POINTS = 500
_BINS = 41
_LIMITS = 3 * 2.0 ** np.arange(0, 40)  # of the axes, which thus seldom change
_COLOURS = {NEGATIVE: PINK, POSITIVE: BLUE, NO_TARGET: MUTED}


class OutputPanels:
    def __init__(self, loop: LoopListener) -> None:
        self._loop = loop
        with box("figures"):
            self._figures = {name: self._figure(name) for name in ("raw", "control", "hits", "bits/min")}
        with panel("Output", "plot tall") as heading:
            with heading:
                legend({"raw": MUTED, "control": YELLOW})
                ui.label("seconds").classes("muted")
            self._course = Chart("raw and shaped output over time", axis(), axis(size=34))
        with panel("Control by target", "plot") as heading:
            with heading:
                self._legend = RedrawnBox("keys")
            self._spread = Chart(
                "distribution of control for each target", axis(), axis(show=False), (4, 12, 0, 34)
            )

    def refresh_course(self, trace: OutputHistory | None) -> None:
        newest = _newest(trace)
        time_s, raw, control, sides = newest.T
        limit = _limit(np.concatenate([raw, control]))
        shades = [np.where(sides == side, side * limit, np.nan) for side in (NEGATIVE, POSITIVE)]
        dots = {"show": bool(trace and trace.is_triggered), "size": 5}
        lines = [
            *(line(_COLOURS[side], 0, fill=f"{_COLOURS[side]}2a") for side in (NEGATIVE, POSITIVE)),
            line(MUTED, points=dots),
            line(YELLOW, 2, points=dots),
        ]
        self._course.draw(time_s, np.array([*shades, raw, control]), lines, ((-SHOWN_S, 0), (-limit, limit)))

    def refresh_figures(self, trace: OutputHistory | None) -> None:
        last = trace.points[-1] if trace and trace.points and self._loop.status else None
        result: Mapping[str, Any] = (self._loop.status.get("feedback") or {}).get("result", {})
        rate = result.get("bits_per_minute")
        texts = {
            "raw": _signed(last.raw) if last else "–",
            "control": _signed(last.control) if last else "–",
            "hits": f"{result['hits']} / {result.get('trials')}" if "hits" in result else "–",
            "bits/min": f"{rate:.1f}" if isinstance(rate, int | float) else "–",
        }
        for name, text in texts.items():
            self._figures[name].text = text

    def refresh_spread(self, trace: OutputHistory | None) -> None:
        is_known = trace and f"{trace.prefix}bias" in self._loop.params
        groups = trace.shaped_by_side(self._loop.params) if trace and is_known else {}
        groups = {side: values for side, values in groups.items() if len(values)}
        if len(groups) > 1:
            groups.pop(NO_TARGET, None)
        limit = _limit(np.concatenate([[], *groups.values()]))
        edges = np.linspace(-limit, limit, _BINS + 1)
        rows = np.array([_density(values, edges) for values in groups.values()]).reshape(-1, _BINS)
        lines = [line(_COLOURS[side], 1.5, fill=f"{_COLOURS[side]}40") for side in groups]
        middles = (edges[1:] + edges[:-1]) / 2
        self._spread.draw(middles, rows / rows.max(initial=1e-9), lines, ((-limit, limit), (0, 1.05)))
        names = (
            {NEGATIVE: trace.classes[0], POSITIVE: trace.classes[1], NO_TARGET: "no target"} if trace else {}
        )
        keys = {f"{names[side]} {_signed(values.mean())}": _COLOURS[side] for side, values in groups.items()}
        self._legend.show(keys, lambda: legend(keys))

    @staticmethod
    def _figure(name: str) -> ui.label:
        with box("figure"):
            value = named(ui.label("–").classes("value").props("role=group"), name)
            ui.label(name).classes("muted")
        return value


def _newest(trace: OutputHistory | None) -> Floats:
    """(points, 4) of the time shown, in seconds before the last."""
    if not trace or not trace.points:
        return np.zeros((0, 4))
    last_s = trace.points[-1].time_s
    points = np.array(list(takewhile(lambda point: point.time_s >= last_s - SHOWN_S, reversed(trace.points))))
    points[:, 0] -= last_s
    return points[:: -(-len(points) // _MOST_POINTS)][::-1]


def _limit(values: Floats) -> float:
    finite = np.abs(values[np.isfinite(values)])
    usual = np.percentile(finite, 95) if len(finite) else 0
    return float(_LIMITS[min(np.searchsorted(_LIMITS, usual), len(_LIMITS) - 1)])


def _density(values: Floats, edges: Floats) -> Floats:
    counts = np.histogram(values.clip(edges[0], edges[-1]), edges)[0]
    return np.convolve(counts / len(values), [0.25, 0.5, 0.25], "same")


def _signed(value: float) -> str:
    return f"{value:+.2f}".replace("-", "−") if np.isfinite(value) else "invalid"
