"""Plots in the console's style."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from nicegui import ui

from bbci_online.eeg.arrays import Floats
from bbci_session.console.widgets import GRID, MUTED, box, named

Options = dict[str, Any]  # as uPlot takes them


def axis(**more: object) -> Options:
    lines = {"stroke": GRID, "width": 1}
    return {
        "stroke": MUTED,
        "font": "11px Roboto",
        "size": 24,
        "gap": 4,
        "grid": lines,
        "ticks": {"show": False},
        **more,
    }


def line(colour: str, width: float = 1.0, **more: object) -> Options:
    return {"stroke": colour, "width": width, "points": {"show": False}, **more}


def legend(entries: dict[str, str]) -> None:
    for text, colour in entries.items():
        with box("key"):
            box("swatch").style(f"background: {colour}")
            ui.label(text)


class Chart:
    """NaN leaves a gap. Changing the lines or ranges makes the plot anew, so they should change seldom."""

    def __init__(
        self, name: str, x_axis: Options, y_axis: Options, padding: Sequence[int] = (8, 12, 0, 0)
    ) -> None:
        self._base: Options = {
            "axes": [x_axis, y_axis],
            "legend": {"show": False},
            "cursor": {"show": False},
            "padding": list(padding),
        }
        self._plot = named(
            ui.uplot(self._base, [[]], keep_zoom=False).classes("chart").props("role=img"), name
        )
        self._layout: object = None

    def draw(
        self, x: Floats, rows: Floats, lines: list[Options], ranges: tuple[Sequence[float], Sequence[float]]
    ) -> None:
        if (lines, ranges) != self._layout:
            self._layout = lines, ranges
            scales = {"x": {"time": False, "range": list(ranges[0])}, "y": {"range": list(ranges[1])}}
            self._plot.options = self._base | {"series": [{}, *lines], "scales": scales}
        self._plot.data = np.ascontiguousarray(np.vstack([x, rows]).round(3))
