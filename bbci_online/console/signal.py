"""The signal check: scrolling EEG, spectra, and a head map of the electrodes."""

import numpy as np
from nicegui import ui
from nicegui.element import Element

from bbci_online.console.charts import Chart, axis, legend, line
from bbci_online.console.watch import Watch
from bbci_online.console.widgets import (
    BLUE,
    GREEN,
    MUTED,
    PINK,
    RED,
    YELLOW,
    Redrawn,
    box,
    hinted,
    named,
    panel,
    select,
    set_tone,
)
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import flat_positions, standard_name
from bbci_online.session.quality import REMEDIES, Quality, Verdict

SHOWN_S = 5.0
PAGE = 32  # channels shown at a time
COLOURS = {
    Verdict.GOOD: GREEN,
    Verdict.FLAT: BLUE,
    Verdict.CLIPPED: PINK,
    Verdict.NOISY: RED,
    Verdict.MAINS: YELLOW,
}
_TRACE = "#a9b6cc"
_BUCKETS = 300  # across the plot
_SPANS_UV = (20, 50, 100, 200, 500, 2000)
_HIGHEST_HZ = 70


class SignalPanels:
    def __init__(self, watch: Watch) -> None:
        self._watch, self._scope = watch, watch.scope
        self._quality: Quality | None = None
        self._verdicts: list[Verdict | None] = []
        self._electrodes: list[Element] = []
        with panel("EEG", "plot") as heading:
            with heading:
                self._page = select({}, "channels")
                self._span = select({str(uv): f"{uv} µV a row" for uv in _SPANS_UV}, "amplitude", "100")
            with box("scroller"):
                self._labels = Redrawn("channel-names")
                self._eeg = Chart("scrolling EEG", axis(), axis(show=False), (0, 10, 0, 8))
        with box("stack"):
            with panel("Electrodes", "electrodes") as heading:
                with heading:
                    legend({str(verdict): colour for verdict, colour in COLOURS.items()})
                self._head = Redrawn("head-map")
                self._advice = Redrawn("advice scroll")
            with panel("Spectra", "plot spectra") as heading:
                with heading:
                    ui.label("dB of µV²/Hz, by Hz").classes("muted")
                self._spectra = Chart("spectra of the channels shown", axis(), axis(size=34, space=24))

    def refresh(self) -> None:
        names, quality = self._scope.names, self._watch.quality()
        self._head.show(names, self._fill_head)
        self._verdicts = list(quality.verdicts) if quality else [None] * len(names)
        for electrode, name, verdict in zip(self._electrodes, names, self._verdicts, strict=True):
            if electrode.props.get("data-tone") != (verdict or ""):
                set_tone(
                    named(electrode, f"{standard_name(name)}: {verdict or 'not judged yet'}"), verdict or ""
                )
        self._advice.show([names, self._verdicts], self._fill_advice)
        rows = self._rows()
        self._labels.show([names[rows], self._verdicts[rows]], self._fill_labels)
        lines = [line(COLOURS[each] if each in REMEDIES else _TRACE) for each in self._verdicts[rows]]
        self._draw_eeg(rows, lines)
        if quality is not self._quality:
            self._quality = quality
            self._draw_spectra(rows, lines)

    def _rows(self) -> slice:
        first = int(self._page.value or 0)
        return slice(first, first + PAGE)

    def _draw_eeg(self, rows: slice, lines: list[dict[str, object]]) -> None:
        scope = self._scope
        time_s, signal = envelope(scope.signal(SHOWN_S)[:, rows], scope.samples, scope.rate_hz)
        stacked = (signal / float(self._span.value)).clip(-1.5, 1.5) - np.arange(len(lines)) - 0.5
        self._eeg.draw(time_s, stacked.T, lines, ((-SHOWN_S, 0), (-max(1, len(lines)), 0)))

    def _draw_spectra(self, rows: slice, lines: list[dict[str, object]]) -> None:
        frequencies: Floats = np.zeros(0)
        decibels = np.zeros((len(lines), 0))
        if quality := self._quality:
            shown = (quality.frequencies_hz > 0) & (quality.frequencies_hz <= _HIGHEST_HZ)
            frequencies = quality.frequencies_hz[shown]
            decibels = 10 * np.log10(np.maximum(quality.density[shown, rows].T, 1e-6))
        faint = [each | {"stroke": f"{MUTED}50"} if each["stroke"] == _TRACE else each for each in lines]
        highest = min(_HIGHEST_HZ, self._scope.rate_hz / 2) if lines else _HIGHEST_HZ
        self._spectra.draw(frequencies, decibels, faint, ((0, highest), (-20, 40)))

    def _fill_labels(self) -> None:
        for name, verdict in zip(self._scope.names[self._rows()], self._verdicts[self._rows()], strict=True):
            set_tone(
                ui.label(standard_name(name)).classes("cut"), "" if verdict is Verdict.GOOD else verdict or ""
            )

    def _fill_head(self) -> None:
        """Electrodes of unknown position stand in a row below the head."""
        names = self._scope.names
        pages = {
            str(first): f"channels {first + 1}–{min(first + PAGE, len(names))}"
            for first in range(0, len(names), PAGE)
        }
        self._page.set_options(pages, value=next(iter(pages), None))
        self._page.visible = len(pages) > 1
        head, unplaced = box("head").classes("crowded" if len(names) > 80 else ""), box("unplaced")
        places = flat_positions(names)
        radius = max(1.0, np.nanmax(np.hypot(*places.T), initial=0))
        head.visible = not names or bool(np.isfinite(places).any())
        self._electrodes = []
        for name, (x, y) in zip(names, 47 * places / radius, strict=True):
            with head if np.isfinite(x) else unplaced:
                electrode = hinted(ui.label(standard_name(name)).classes("electrode").props("role=img"), name)
            self._electrodes.append(
                electrode.style(f"left: {50 + x:.1f}%; top: {50 - y:.1f}%" if np.isfinite(x) else "")
            )

    def _fill_advice(self) -> None:
        names, quality = self._scope.names, self._watch.quality()
        faults = quality.faults([standard_name(name) for name in names]) if quality else {}
        for fault, bad in faults.items():
            with box("fault"):
                set_tone(ui.label(f"{fault}: {', '.join(bad)}"), fault)
                ui.label(REMEDIES[fault]).classes("muted")
        if not faults:
            ui.label(f"All {len(names)} electrodes are good." if quality else "Waiting for signal.").classes(
                "muted"
            )


def envelope(signal: Floats, samples: int, rate_hz: float) -> tuple[Floats, Floats]:
    """Few enough points to draw, without offsets: the lowest and highest value of each short stretch.

    Plain thinning would hide spikes and turn hum into slow waves. The stretches are counted from the
    stream's first sample (`samples` ago), so that the picture scrolls without shimmering.
    """
    size = max(1, round(SHOWN_S * rate_hz / _BUCKETS))
    stop = len(signal) - samples % size
    count = max(0, stop) // size
    if not count:
        return np.zeros(0), np.zeros((0, signal.shape[1]))
    finite = np.where(np.isfinite(signal), signal, 0.0).astype(float)
    stretches = (finite - finite.mean(axis=0))[stop - count * size : stop].reshape(count, size, -1)
    low, high = stretches.min(axis=1), stretches.max(axis=1)
    rises = stretches[:, -1] >= stretches[:, 0]
    points = np.stack([np.where(rises, low, high), np.where(rises, high, low)], axis=1)
    return (np.arange(-2 * count, 0) + 1) * size / 2 / rate_hz, points.reshape(2 * count, -1)
