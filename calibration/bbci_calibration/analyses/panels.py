"""The parts that figures of analyses and of reports are made of."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from bbci_calibration.analyses.components import Components
from bbci_calibration.analyses.drawing import (
    Panel,
    Span,
    channel_label,
    draw_colour_bar,
    draw_curves,
    draw_guides,
    draw_legend,
    draw_matrix,
    largest,
    row,
)
from bbci_calibration.analyses.responses import Responses
from bbci_calibration.analyses.scalp import Scalp
from bbci_calibration.validation.scores import fisher_score, signed_r2
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import normal_name

TIME, FREQUENCY = "Time from the marker (s)", "Frequency (Hz)"
SCORES = {"r2": (signed_r2, "signed r²"), "fisher": (fisher_score, "Fisher score")}
MAP_HEIGHT = 1.4  # inches
MOTOR = ("c3", "cz", "c4")
SPECTRAL_BANDS = ((4.0, 8.0), (8.0, 11.0), (11.0, 14.0), (14.0, 20.0), (20.0, 26.0), (26.0, 35.0))


def telling_channels(responses: Responses, values: Floats, usual: Sequence[str] = ()) -> list[int]:
    """The channels to show of (trials, channels, x): the `usual` ones, and those that tell most."""
    maps = [signed_r2(values, positive) for positive in responses.contrasts().values()] or [
        values.mean(axis=0)
    ]
    return with_usual(responses, np.argsort(-np.square(maps).mean(axis=(0, 2))).tolist(), usual)


def with_usual(responses: Responses, ranking: Sequence[int], usual: Sequence[str]) -> list[int]:
    """Four channels: those of `usual` that were recorded, then the first of `ranking`."""
    names = [normal_name(name) for name in responses.channels]
    if len(names) <= 4:
        return list(range(len(names)))
    return list(dict.fromkeys([*(names.index(name) for name in usual if name in names), *ranking]))[:4]


def draw_class_means(axes: Axes, responses: Responses, x: Floats, values: Floats) -> None:
    """Each class's mean of (trials, x), with its standard error."""
    classes = dict(responses.by_class(values))
    errors = {name: each.std(axis=0) / np.sqrt(len(each)) for name, each in classes.items()}
    draw_curves(axes, x, {name: each.mean(axis=0) for name, each in classes.items()}, errors)


def draw_channel_means(
    panel: Panel,
    responses: Responses,
    x: Floats,
    values: Floats,
    shown: Sequence[int],
    *,
    units: tuple[str, str],
    span: Span | None = None,
) -> None:
    """Class means of (trials, channels, x) for some channels, each above a strip of its signed r²."""
    contrasts = list(responses.contrasts().values())
    grid = panel.subplots(
        2, len(shown), squeeze=False, sharex=True, sharey="row", height_ratios=(12, 1 if contrasts else 0.01)
    )
    strips = np.array(
        [signed_r2(values[:, shown], positive) for positive in contrasts] or [0 * values[0, shown]]
    )
    for index, (axes, strip) in enumerate(grid.T):
        draw_class_means(axes, responses, x, values[:, shown[index]])
        draw_guides(axes, span=span, **({"x": 0.0, "y": 0.0} if units[0] == TIME else {}))
        axes.set_title(channel_label(responses.channels[shown[index]]))
        axes.tick_params(bottom=False)
        image = draw_matrix(strip, x, [""] * len(strips), strips[:, index], largest(strips))
        strip.set(xlabel=units[0], yticks=[])
    grid[0, 0].set_ylabel(units[1])
    draw_legend(panel, grid[0, 0])
    if contrasts:
        draw_colour_bar(panel, image, list(grid.flat), "signed r²")


def draw_score_matrices(
    panel: Panel, responses: Responses, x: Floats, values: Floats, unit: str, score: str
) -> None:
    """A score of (trials, channels, x) for each comparison of classes."""
    measure, name = SCORES[score]
    matrices = {title: measure(values, positive) for title, positive in responses.contrasts().items()}
    every, limit = row(panel, len(matrices)), largest(np.array(list(matrices.values())))
    for axes, (title, matrix) in zip(every, matrices.items(), strict=True):
        image = draw_matrix(axes, x, responses.channels, matrix, limit, signed=score == "r2")
        axes.set(title=title, xlabel=unit)
    draw_colour_bar(panel, image, every, name)


def draw_score_maps(
    panel: Panel, responses: Responses, means: Mapping[str, Floats], score: str = "r2"
) -> None:
    """A row of scalp maps for each comparison of classes, from titled (trials, channels)."""
    measure, name = SCORES[score]
    rows = {
        f"{name}\n{title}": {stretch: measure(values, positive) for stretch, values in means.items()}
        for title, positive in responses.contrasts().items()
    }
    draw_map_rows(panel, responses.channels, rows, signed=score == "r2")


def draw_map_rows(
    panel: Panel,
    channels: Sequence[str],
    rows: Mapping[str, Mapping[str, Floats]],
    *,
    signed: bool = True,
    most: float = np.inf,
) -> None:
    """Rows of titled maps, all on one scale; a row's key labels its colour bar."""
    scalp = Scalp(channels)
    limit = min(most, largest(np.array([list(maps.values()) for maps in rows.values()])))
    grid = panel.subplots(len(rows), len(next(iter(rows.values()))), squeeze=False)
    for every, (unit, maps) in zip(grid, rows.items(), strict=True):
        for axes, (title, values) in zip(every, maps.items(), strict=True):
            scale = scalp.draw(axes, values, limit, signed=signed)
            axes.set_title(title, fontsize=8.5)
        draw_colour_bar(panel, scale, list(every), unit)


def draw_components(panel: Panel, channels: Sequence[str], found: Components, titles: Sequence[str]) -> None:
    """Patterns above their filters, each on a scale of its own."""
    scalp = Scalp(channels)
    grid = panel.subplots(2, len(titles), squeeze=False)
    for every, maps, name in zip(grid, (found.patterns, found.filters), ("pattern", "filter"), strict=True):
        for axes, values in zip(every, maps, strict=True):
            scalp.draw(axes, values)
        every[-1].annotate(name, (1.04, 0.5), xycoords="axes fraction", rotation=-90, va="center")
    for axes, title in zip(grid[0], titles, strict=True):
        axes.set_title(title, fontsize=8.5)


def draw_erd(
    panel: Panel, responses: Responses, erd: Mapping[str, Floats], shown: Sequence[int], span: Span
) -> None:
    """Each class's (channels, samples) of ERD, for some channels."""
    every = row(panel, len(shown))
    for axes, channel in zip(every, shown, strict=True):
        draw_curves(axes, responses.times_s, {name: 100 * each[channel] for name, each in erd.items()})
        draw_guides(axes, x=0, y=0, span=span)
        axes.set(title=channel_label(responses.channels[channel]), xlabel=TIME)
    every[0].set_ylabel("Change of power (%)")
    draw_legend(panel, every[0])


def interval_means(responses: Responses, values: Floats, span_s: Span, count: int = 7) -> dict[str, Floats]:
    """The means of (..., samples) over equal parts of a span, by title."""
    count = min(count, int(responses.during(span_s).sum()) // 2 or 1)
    decimals = 2 if span_s[1] - span_s[0] > 0.05 * count else 3
    return {
        f"{start:g} to {stop:g} s": values[..., responses.during((start, stop))].mean(axis=-1)
        for start, stop in pairwise(np.round(np.linspace(*span_s, count + 1), decimals) + 0.0)
    }


def band_means(frequencies_hz: Floats, decibels: Floats) -> dict[str, Floats]:
    """The means of (..., frequencies) over the usual bands, by title."""
    bands = {
        f"{low:g} to {high:g} Hz": (low <= frequencies_hz) & (frequencies_hz < high)
        for low, high in SPECTRAL_BANDS
    }
    means = {title: decibels[..., inside].mean(axis=-1) for title, inside in bands.items() if inside.any()}
    return means or {"whole band": decibels.mean(axis=-1)}
