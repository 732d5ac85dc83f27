"""The recorded screen, the curves of the last seconds, and a bar to seek by."""

import numpy as np

from bbci_feedback.drawing.canvas import WIDTH, Canvas, Point
from bbci_feedback.drawing.palette import ACTIVE, HIT, INK, LINE, MISS, MUTED, SECOND, SURFACE, TARGET, Color
from bbci_feedback.foreign_scenes import draw_foreign_frame
from bbci_feedback.playback.data import PlaybackData
from bbci_feedback.playback.position import HELP, PlaybackPosition
from bbci_online.eeg import markers
from bbci_online.eeg.arrays import Floats

LEFT, RIGHT, BAR_Y = 60, 1540, 826
SPAN_S = 10.0
SCREEN = (272, 14, 1056, 594)
CURVE_COLORS = (ACTIVE, TARGET, SECOND, HIT)
MARKER_COLORS = {markers.HIT: HIT, markers.MISS: MISS, markers.TIMEOUT: MISS}
MAX_TICKS = 400


def draw_playback(canvas: Canvas, data: PlaybackData, position: PlaybackPosition) -> None:
    canvas.clear()
    if data.scenes:
        if shown := data.scene_at(position.time_s):
            draw_foreign_frame(canvas.inset(*SCREEN), *shown)
        else:
            canvas.text("The screen is not open yet", (WIDTH / 2, 310), 32, MUTED)
        canvas.rect(*SCREEN, LINE, outline=2)
    top = 626 if data.scenes else 30
    canvas.rect(LEFT, top, RIGHT - LEFT, BAR_Y - 30 - top, SURFACE, 12)
    _draw_markers(canvas, data, position.time_s, top, BAR_Y - 30)
    _draw_curves(canvas, data, position.time_s, top + 34, BAR_Y - 36)
    _draw_bar(canvas, data, position)


def sought(point: Point, data: PlaybackData) -> float | None:
    """The time under a point on the bar."""
    return (point[0] - LEFT) / (RIGHT - LEFT) * data.duration_s if point[1] > BAR_Y - 30 else None


def _draw_markers(canvas: Canvas, data: PlaybackData, now_s: float, top: float, bottom: float) -> None:
    """Of markers that crowd, the later ones go unlabelled."""
    free_x = float(LEFT)
    for time_s, label in data.markers_within(now_s - SPAN_S, now_s)[-MAX_TICKS:]:
        if label.startswith("shown/"):  # its hit or miss says the same
            continue
        x = RIGHT - (now_s - time_s) / SPAN_S * (RIGHT - LEFT)
        canvas.rect(x, top + 8, 1.5, bottom - top - 16, MARKER_COLORS.get(label, LINE))
        width = canvas.text_width(label[:40], 18)
        if x >= free_x and x + width + 12 < RIGHT:
            canvas.text(label[:40], (x + 7, top + 19), 18, MARKER_COLORS.get(label, INK), align="left")
            free_x = x + width + 8


def _draw_curves(canvas: Canvas, data: PlaybackData, now_s: float, top: float, bottom: float) -> None:
    """Outputs share one axis; EEG channels have a row each, three of them under a screen."""
    shown = slice(*np.searchsorted(data.times, [now_s - SPAN_S, now_s], side="right"))
    x = RIGHT - (now_s - data.times[shown]) / SPAN_S * (RIGHT - LEFT)
    names = data.names[:3] if data.is_eeg and data.scenes else data.names
    half = (bottom - top) / (len(names) if data.is_eeg else 1) / 2
    if not data.is_eeg:
        for level in (-1, 0, 1):
            canvas.rect(LEFT, top + half - level * half / 3, RIGHT - LEFT, 1, LINE)
            canvas.text(
                f"{level:+}" if level else "0",
                (LEFT - 10, top + half - level * half / 3),
                16,
                MUTED,
                align="right",
            )
    for index, name in enumerate(names):
        values = data.curves[shown, index]
        if data.is_eeg:
            middle, color = top + (2 * index + 1) * half, TARGET
            _draw_curve(canvas, x, middle - half * _centered(values) / 100, color, top, bottom)
            canvas.text(name, (LEFT - 6, middle), 18, MUTED, align="right", max_width=LEFT - 10)
        else:
            color = CURVE_COLORS[index % len(CURVE_COLORS)]
            _draw_curve(canvas, x, top + half - values * half / 3, color, top, bottom)
            canvas.text(
                name,
                (LEFT + 14 + index % 4 * 360, bottom - 12 - index // 4 * 22),
                18,
                color,
                align="left",
                max_width=340,
            )


def _centered(values: Floats) -> Floats:
    known = values[~np.isnan(values)]
    return values - known.mean() if len(known) else values


def _draw_curve(canvas: Canvas, x: Floats, y: Floats, color: Color, top: float, bottom: float) -> None:
    """With a gap wherever it is NaN."""
    points = np.column_stack([x, y.clip(top, bottom)])
    edges = np.flatnonzero(np.diff(np.isfinite(y), prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        canvas.line(points[start:stop].tolist(), color, 0)


def _draw_bar(canvas: Canvas, data: PlaybackData, position: PlaybackPosition) -> None:
    per_s = (RIGHT - LEFT) / max(data.duration_s, 1e-9)
    canvas.rect(LEFT, BAR_Y - 3, RIGHT - LEFT, 6, LINE, 3)
    canvas.rect(LEFT, BAR_Y - 3, position.time_s * per_s, 6, MUTED, 3)
    outcomes = [(time_s, label) for time_s, label in data.markers if label in MARKER_COLORS]
    for time_s, label in outcomes[:: len(outcomes) // MAX_TICKS + 1]:  # hits above, misses below
        canvas.rect(
            LEFT + time_s * per_s, BAR_Y + (-15 if label == markers.HIT else 6), 3, 9, MARKER_COLORS[label]
        )
    canvas.circle((LEFT + position.time_s * per_s, BAR_Y), 11, INK)
    pace = "paused" if position.is_paused else f"{position.speed:g}×"
    canvas.text(f"{_clock(position.time_s)} / {_clock(data.duration_s)}", (LEFT, 868), 22, INK, align="left")
    canvas.text(pace, (LEFT + 260, 868), 22, ACTIVE, align="left")
    canvas.text(HELP, (RIGHT, 868), 20, MUTED, align="right")


def _clock(time_s: float) -> str:
    minutes, tenths = divmod(int(time_s * 10), 600)
    return f"{minutes}:{tenths / 10:04.1f}"
