"""The signal check: scrolling EEG, spectra, and a head map of the electrodes."""

import numpy as np
from nicegui import ui
from nicegui.element import Element

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import flat_positions, standard_name
from bbci_session.console.charts import Chart, axis, legend, line
from bbci_session.console.context import ConsoleContext
from bbci_session.console.widgets import (
    BLUE,
    GREEN,
    MUTED,
    PINK,
    RED,
    YELLOW,
    RedrawnBox,
    box,
    hinted,
    named,
    panel,
    refusals_shown,
    select,
    set_tone,
)
from bbci_session.signal_check.buffer import KEPT_S
from bbci_session.signal_check.display_filters import BANDS_HZ, NOTCHES_HZ, filtered
from bbci_session.signal_check.quality import REMEDIES, ChannelVerdict, SignalQuality

SHOWN_S = 5.0
PAGE = 32  # channels shown at a time
COLOURS = {
    ChannelVerdict.GOOD: GREEN,
    ChannelVerdict.FLAT: BLUE,
    ChannelVerdict.CLIPPED: PINK,
    ChannelVerdict.NOISY: RED,
    ChannelVerdict.MAINS: YELLOW,
}
_TRACE = "#a9b6cc"
_BUCKETS = 300  # across the plot
_SPANS_UV = (20, 50, 100, 200, 500, 2000)
_HIGHEST_HZ = 70


class SignalPanels:
    def __init__(self, context: ConsoleContext) -> None:
        self._context, self._loop, self._eeg_buffer = context, context.loop, context.loop.eeg
        self._marked: list[str] = []
        self._quality: SignalQuality | None = None
        self._verdicts: list[ChannelVerdict | None] = []
        self._electrodes: list[Element] = []
        with box("stack"):
            with panel("EEG", "plot") as heading:
                with heading:
                    self._page = select({}, "channels")
                    notches = {"": "no notch"} | {str(hz): f"{hz} Hz notch" for hz in NOTCHES_HZ}
                    self._notch = select(notches, "notch filter", "")
                    self._band = select(
                        {"": "no band filter"} | {name: name for name in BANDS_HZ}, "band filter", ""
                    )
                    self._span = select({str(uv): f"{uv} µV a row" for uv in _SPANS_UV}, "amplitude", "100")
                with box("scroller"):
                    self._labels = RedrawnBox("channel-names")
                    self._eeg = Chart("scrolling EEG", axis(), axis(show=False), (0, 10, 0, 8))
            self.notes_place = box("notes-place")
        with box("stack"):
            with panel("Electrodes", "electrodes") as heading:
                with heading:
                    legend({str(verdict): colour for verdict, colour in COLOURS.items()})
                self._head = RedrawnBox("head-map")
                self._advice = RedrawnBox("advice scroll")
            with panel("Spectra", "plot spectra") as heading:
                with heading:
                    ui.label("dB of µV²/Hz, by Hz").classes("muted")
                self._spectra = Chart("spectra of the channels shown", axis(), axis(size=34, space=24))

    def refresh(self) -> None:
        names, quality = self._eeg_buffer.names, self._loop.quality()
        self._head.show(names, self._fill_head)
        self._verdicts = list(quality.verdicts) if quality else [None] * len(names)
        self._marked = self._context.bad_channels
        for electrode, name, verdict in zip(self._electrodes, names, self._verdicts, strict=True):
            tone, text = ("marked", "marked as bad") if name in self._marked else (verdict or "", verdict)
            if electrode.props.get("data-tone") != tone:
                set_tone(named(electrode, f"{standard_name(name)}: {text or 'not judged yet'}"), tone)
        self._advice.show([names, self._verdicts, self._marked], self._fill_advice)
        rows = self._rows()
        self._labels.show([names[rows], self._verdicts[rows], self._marked], self._fill_labels)
        lines = [
            line(COLOURS[verdict] if verdict in REMEDIES else _TRACE) for verdict in self._verdicts[rows]
        ]
        self._draw_eeg(rows, lines)
        if quality is not self._quality:
            self._quality = quality
            self._draw_spectra(rows, lines)

    def _rows(self) -> slice:
        first = int(self._page.value or 0)
        return slice(first, first + PAGE)

    def _draw_eeg(self, rows: slice, lines: list[dict[str, object]]) -> None:
        eeg = self._eeg_buffer
        # The seconds before those that are shown let the filters settle.
        kept = filtered(
            eeg.signal(KEPT_S)[:, rows], eeg.rate_hz, float(self._notch.value or 0), self._band.value
        )
        time_s, signal = envelope(kept[-round(SHOWN_S * eeg.rate_hz) :], eeg.samples, eeg.rate_hz)
        stacked = (signal / float(self._span.value)).clip(-1.5, 1.5) - np.arange(len(lines)) - 0.5
        self._eeg.draw(time_s, stacked.T, lines, ((-SHOWN_S, 0), (-max(1, len(lines)), 0)))

    def _draw_spectra(self, rows: slice, lines: list[dict[str, object]]) -> None:
        frequencies: Floats = np.zeros(0)
        decibels = np.zeros((len(lines), 0))
        if quality := self._quality:
            shown = (quality.frequencies_hz > 0) & (quality.frequencies_hz <= _HIGHEST_HZ)
            frequencies = quality.frequencies_hz[shown]
            decibels = 10 * np.log10(np.maximum(quality.density[shown, rows].T, 1e-6))
        faint = [style | {"stroke": f"{MUTED}50"} if style["stroke"] == _TRACE else style for style in lines]
        highest = min(_HIGHEST_HZ, self._eeg_buffer.rate_hz / 2) if lines else _HIGHEST_HZ
        self._spectra.draw(frequencies, decibels, faint, ((0, highest), (-20, 40)))

    def _fill_labels(self) -> None:
        for name, verdict in zip(
            self._eeg_buffer.names[self._rows()], self._verdicts[self._rows()], strict=True
        ):
            tone = "marked" if name in self._marked else "" if verdict is ChannelVerdict.GOOD else verdict
            set_tone(self._clickable(ui.label(standard_name(name)).classes("cut"), name), tone or "")

    def _clickable(self, label: Element, name: str) -> Element:
        """A click marks the channel as bad, and another as good again."""

        async def toggle() -> None:
            with refusals_shown():
                await self._context.toggle_bad(name)

        label.classes("clickable").on("click", toggle, [])
        return hinted(label, f"{name}: click to mark it as bad, or as good again")

    def _fill_head(self) -> None:
        """Electrodes of unknown position stand in a row below the head."""
        names = self._eeg_buffer.names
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
                electrode = self._clickable(
                    ui.label(standard_name(name)).classes("electrode").props("role=img"), name
                )
            self._electrodes.append(
                electrode.style(f"left: {50 + x:.1f}%; top: {50 - y:.1f}%" if np.isfinite(x) else "")
            )

    def _fill_advice(self) -> None:
        names, quality = self._eeg_buffer.names, self._loop.quality()
        faults = quality.faults([standard_name(name) for name in names]) if quality else {}
        if self._marked:
            with box("fault"):
                ui.label(f"marked as bad: {', '.join(map(standard_name, self._marked))}")
                in_training = ", and training leaves them out" if self._context.session else ""
                ui.label(f"the model estimates these{in_training}").classes("muted")
        for fault, bad in faults.items():
            with box("fault"):
                set_tone(ui.label(f"{fault}: {', '.join(bad)}"), fault)
                ui.label(REMEDIES[fault]).classes("muted")
        if not (faults or self._marked):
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
