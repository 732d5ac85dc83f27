"""Where and when classes differ: averages, spectra and Az."""

from collections.abc import Mapping, Sequence

import numpy as np

from bbci_calibration.analyses.components import logistic_component
from bbci_calibration.analyses.discrimination import az_over_time
from bbci_calibration.analyses.drawing import colour, draw_guides, label, largest, panels
from bbci_calibration.analyses.panels import (
    FREQUENCY,
    MAP_HEIGHT,
    MOTOR,
    TIME,
    band_means,
    draw_channel_means,
    draw_map_rows,
    draw_score_maps,
    draw_score_matrices,
    interval_means,
    telling_channels,
)
from bbci_calibration.analyses.responses import Responses
from bbci_calibration.analyses.result import AnalysisResult, Options, needed_contrasts
from bbci_calibration.analyses.rhythms import spectra
from bbci_calibration.analyses.table import Cell, ResultTable
from bbci_calibration.validation.scores import Flags, az, fisher_score, signed_r2
from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError

AZ_WINDOW_S = 0.05
_MOST_LISTED = 8


def averages(responses: Responses, options: Options) -> AnalysisResult:
    responses = responses.less_baseline(options.baseline)
    shown = options.shown(responses) or telling_channels(responses, responses.data)
    means = interval_means(responses, responses.data, (options.baseline[1], options.span_s[1]), 8)
    return _compared(
        responses, responses.times_s, responses.data, means, shown, (TIME, "Potential (µV)"), options
    )


def class_spectra(responses: Responses, options: Options) -> AnalysisResult:
    data = responses.within(options.interval_s).data
    frequencies_hz, decibels = spectra(data, responses.rate_hz, options.band_hz)
    if not len(frequencies_hz):
        raise BbciError(f"A signal at {responses.rate_hz:g} Hz holds nothing in that band. Lower --band.")
    shown = options.shown(responses) or telling_channels(responses, decibels, MOTOR)
    means = band_means(frequencies_hz, decibels)
    return _compared(responses, frequencies_hz, decibels, means, shown, (FREQUENCY, "Power (dB)"), options)


def discrimination(responses: Responses, options: Options) -> AnalysisResult:
    responses = responses.less_baseline(options.baseline)
    contrasts = needed_contrasts(responses)
    window = min(max(1, round(AZ_WINDOW_S * responses.rate_hz)), responses.data.shape[2])
    figure, (top, bottom) = panels(2.8, MAP_HEIGHT * len(contrasts))
    axes = top.subplots()
    summary: list[list[Cell]] = []
    values: list[list[Cell]] = []
    maps = {}
    for index, (title, positive) in enumerate(contrasts.items()):
        curve = az_over_time(responses.data, positive, window, permutations=options.permutations)
        times_s = (
            responses.start_s + (window * np.arange(len(curve.az)) + (window - 1) / 2) / responses.rate_hz
        )
        axes.plot(times_s, curve.az, ".-", color=colour(index), label=title)
        axes.axhline(
            curve.threshold, color=colour(index), linestyle="--", linewidth=1, label="its 5 % threshold"
        )
        rows: list[list[Cell]] = [
            [title, *map(float, each), curve.threshold]
            for each in zip(times_s, curve.az, curve.p, strict=True)
        ]
        best = sorted(np.argsort(-curve.az)[:6].tolist())
        summary += [rows[at] for at in best]
        values += rows
        windows = {
            f"{times_s[at]:.2f} s": responses.data[..., at * window : (at + 1) * window] for at in best
        }
        maps[f"forward model\n{title}"] = {name: _pattern(each, positive) for name, each in windows.items()}
    draw_guides(axes, x=0, y=0.5)
    axes.set(xlabel=TIME, ylabel="Az")
    axes.legend()
    draw_map_rows(bottom, responses.channels, maps)
    columns = ("comparison", "time_s", "az", "p", "threshold")
    note = (
        f"The threshold and p come from {options.permutations} shuffles, and allow for the number of windows."
    )
    return AnalysisResult(figure, ResultTable(columns, summary), ResultTable(columns, values), (note,))


def _pattern(data: Floats, positive: Flags) -> Floats:
    pattern: Floats = logistic_component(data, positive).patterns[0]
    return pattern / largest(pattern)


def _prominence(x: Floats, means: Floats, unit: str) -> Floats:
    """What stands out in a single class: a large potential, or a rhythm above the 1/f slope."""
    if unit == TIME or len(x) < 3:
        return np.abs(means)
    slopes, offsets = np.polyfit(np.log(x + 1), means.T, 1)
    heights: Floats = means - np.outer(slopes, np.log(x + 1)) - offsets[:, None]
    return heights


def _compared(
    responses: Responses,
    x: Floats,
    values: Floats,
    means: Mapping[str, Floats],
    shown: Sequence[int],
    units: tuple[str, str],
    options: Options,
) -> AnalysisResult:
    """Class means of (trials, channels, x), and their scores over x and on the scalp."""
    contrasts = responses.contrasts()
    matrix_height = [min(2.8, 1 + 0.15 * len(responses.channels))] if contrasts else []
    figure, (curves, *matrices, maps) = panels(2.6, *matrix_height, MAP_HEIGHT * max(1, len(contrasts)))
    draw_channel_means(curves, responses, x, values, shown, units=units)
    if contrasts:
        draw_score_matrices(matrices[0], responses, x, values, units[0], options.score)
        draw_score_maps(maps, responses, means, options.score)
    else:
        draw_map_rows(
            maps, responses.channels, {units[1]: {key: each.mean(axis=0) for key, each in means.items()}}
        )
    layers = {f"mean {label(name)}": each.mean(axis=0) for name, each in responses.by_class(values)}
    ranked = np.zeros(values.shape[1:]) if contrasts else _prominence(x, values.mean(axis=0), units[0])
    for title, positive in contrasts.items():
        suffix = f" {title}" if len(contrasts) > 1 else ""
        for name, measure in (("signed_r2", signed_r2), ("fisher", fisher_score), ("az", az)):
            layers[name + suffix] = measure(values, positive)
        ranked = np.maximum(ranked, np.abs(layers["signed_r2" + suffix]))
    whole = ResultTable.of_channels(
        responses.channels, "time_s" if units[0] == TIME else "frequency_hz", x, layers
    )
    peaks = ranked.argmax(axis=1)
    best = np.argsort(-ranked.max(axis=1))[:_MOST_LISTED]
    return AnalysisResult(
        figure, ResultTable(whole.columns, [whole.rows[each * len(x) + peaks[each]] for each in best]), whole
    )
