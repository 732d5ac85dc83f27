"""Analyses that project the channels on a few components, and show their forward models."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bbci_calibration.analyses.components import (
    Components,
    channel_covariance,
    evoked_difference,
    logistic_component,
    maximum_power,
    power_ratio,
)
from bbci_calibration.analyses.drawing import channel_label, draw_curves, draw_guides, label, new_figure
from bbci_calibration.analyses.panels import TIME, draw_class_means
from bbci_calibration.analyses.responses import Responses
from bbci_calibration.analyses.result import AnalysisResult, Options, needed_contrasts
from bbci_calibration.analyses.rhythms import band_power, conventional_erd
from bbci_calibration.analyses.scalp import Scalp
from bbci_calibration.analyses.separation import erp_ica, erp_snr, fast_ica, tdsep
from bbci_calibration.analyses.table import Cell, ResultTable
from bbci_calibration.validation.folds import INNER_FOLDS, chronological_folds
from bbci_calibration.validation.loop import cross_validate
from bbci_calibration.validation.scores import Flags, az
from bbci_online.eeg.arrays import Floats, Integers

_MOST_DRAWN = 5
_HELD_OUT = "Curves and figures come from trials that the filter was not fitted on; the maps from all trials."


def difference(responses: Responses, options: Options) -> AnalysisResult:
    return _discriminant(responses, options, evoked_difference)


def logistic(responses: Responses, options: Options) -> AnalysisResult:
    return _discriminant(responses, options, logistic_component)


def strongest(responses: Responses, options: Options) -> AnalysisResult:
    responses = responses.less_baseline(options.baseline)
    return _decomposition(responses.within(options.interval_s), maximum_power)


def principal(responses: Responses, options: Options) -> AnalysisResult:
    return _decomposition(responses.less_baseline(options.baseline), maximum_power)


def independent(responses: Responses, options: Options) -> AnalysisResult:
    return _decomposition(responses, fast_ica)


def decorrelated(responses: Responses, options: Options) -> AnalysisResult:
    return _decomposition(responses, partial(tdsep, rate_hz=responses.rate_hz))


def ratio(responses: Responses, options: Options) -> AnalysisResult:
    """The components with the lowest and the highest ratio of power between classes."""
    data, interval = responses.within(options.interval_s).data, responses.during(options.interval_s)
    figure = _ComponentFigure(responses, 2 * len(needed_contrasts(responses)), ("ratio_db", "az"))
    for title, positive in responses.contrasts().items():

        def fit(rows: Integers, positive: Flags = positive) -> Components:
            return power_ratio(data[rows[~positive[rows]]], data[rows[positive[rows]]]).pick([0, -1])

        found, sources = _cross_fitted(responses, fit)
        decibels = 10 * np.log10(band_power(sources, responses.rate_hz))
        for index, end in enumerate(("highest", "lowest")):
            levels = decibels[:, index, interval].mean(axis=1)
            figures = levels[positive].mean() - levels[~positive].mean(), az(levels, positive)
            axes = figure.add(f"{title}, {end} ratio", found.pick([index]), figures, "Power (dB)")
            draw_class_means(axes, responses, responses.times_s, decibels[:, index])
            draw_guides(axes, x=0, span=options.interval_s)
    return figure.result(_HELD_OUT)


def source_projection(responses: Responses, options: Options) -> AnalysisResult:
    """For each class the component that loses most power after the baseline, beside the best channel."""
    before, after = (responses.within(each).data for each in (options.baseline, options.interval_s))
    baseline, interval = responses.during(options.baseline), responses.during(options.interval_s)
    figure = _ComponentFigure(
        responses, len(responses.classes), ("erd_percent source", "erd_percent best channel")
    )
    for index, name in enumerate(responses.classes):
        own = responses.labels == index

        def fit(rows: Integers, own: Flags = own) -> Components:
            first, second = before[rows[own[rows]]], after[rows[own[rows]]]
            kept = second.var(axis=2).mean(axis=0) / (first.var(axis=2).mean(axis=0) + 1e-20)
            channel = np.eye(len(kept))[[kept.argmin()]]
            return Components.joined([power_ratio(first, second).pick([-1]), Components(channel, channel)])

        found, sources = _cross_fitted(responses, fit)
        erd = 100 * conventional_erd(band_power(sources[own], responses.rate_hz), baseline)
        axes = figure.add(label(name), found.pick([0]), erd[:, interval].mean(axis=1), "Change of power (%)")
        draw_curves(axes, responses.times_s, {"CSP source": erd[0], "best channel": erd[1]})
        draw_guides(axes, x=0, y=0, span=options.interval_s)
    return figure.result(_HELD_OUT)


def regularized(responses: Responses, options: Options) -> AnalysisResult:
    """Lemm's ICA of the last class's trials; every other one is kept back to test the gain."""
    trials = responses.data[responses.labels == len(responses.classes) - 1]
    found = erp_ica(trials[::2], rate_hz=responses.rate_hz)
    sources = found.components.sources(trials[1::2])
    snr = erp_snr(sources)
    figure = _ComponentFigure(responses, 2, ("strength", "snr fitted", "snr held out"))
    for title, index in (("plain ICA", 0), ("regularized ICA", found.best)):
        figures = found.strengths[index], found.snr[index], snr[index]
        axes = figure.add(title, found.components.pick([index]), figures, "Component")
        mean, spread = sources[:, index].mean(axis=0), sources[:, index].std(axis=0)
        name = responses.classes[-1]
        draw_curves(axes, responses.times_s, {name: mean / spread.mean()}, {name: spread / spread.mean()})
        draw_guides(axes, x=0, y=0)
    gain = f"Regularization multiplies the signal-to-noise ratio by {snr[found.best] / (snr[0] or 1):.2f}."
    return figure.result(
        gain, "Curves show the mean and the standard deviation of trials left out of the fit."
    )


def _discriminant(
    responses: Responses, options: Options, recipe: Callable[[Floats, Flags], Components]
) -> AnalysisResult:
    responses = responses.less_baseline(options.baseline)
    data, interval = responses.within(options.interval_s).data, responses.during(options.interval_s)
    figure = _ComponentFigure(responses, len(needed_contrasts(responses)), ("az",))
    for title, positive in responses.contrasts().items():

        def fit(rows: Integers, positive: Flags = positive) -> Components:
            return recipe(data[rows], positive[rows])

        found, sources = _cross_fitted(responses, fit)
        axes = figure.add(title, found, (az(sources[:, 0, interval].mean(axis=1), positive),), "Component")
        draw_class_means(axes, responses, responses.times_s, sources[:, 0])
        draw_guides(axes, x=0, y=0, span=options.interval_s)
    return figure.result(_HELD_OUT)


def _decomposition(responses: Responses, decompose: Callable[[Floats], Components]) -> AnalysisResult:
    found = decompose(responses.data)
    covariance = channel_covariance(responses.data)
    variances = np.vecdot(found.filters @ covariance, found.filters) * np.square(found.patterns).sum(axis=1)
    figure = _ComponentFigure(responses, min(_MOST_DRAWN, len(variances)), ("variance_share", "erp_snr"))
    for index, share in enumerate(variances[:_MOST_DRAWN] / np.trace(covariance)):
        source = found.pick([index]).sources(responses.data)
        axes = figure.add(
            f"component {index + 1}", found.pick([index]), (share, erp_snr(source)[0]), "Component"
        )
        draw_class_means(axes, responses, responses.times_s, source[:, 0])
        draw_guides(axes, x=0, y=0)
    return figure.result()


def _cross_fitted(responses: Responses, fit: Callable[[Integers], Components]) -> tuple[Components, Floats]:
    """The components of all trials, and each trial's sources under filters fitted without it."""
    folds = cross_validate(chronological_folds(responses.labels, INNER_FOLDS), fit)
    sources = folds.held_out(lambda found, rows: found.sources(responses.data[rows]))
    return fit(np.arange(len(responses.data))), sources


class _ComponentFigure:
    """A figure and its tables, filled a component at a time: pattern, filter, and time course."""

    def __init__(self, responses: Responses, rows: int, measures: Sequence[str]) -> None:
        self._channels = [channel_label(name) for name in responses.channels]
        self._scalp = Scalp(responses.channels)
        self._figure: Figure = new_figure(1.7 * rows + 0.6)
        self._grid = self._figure.subplots(rows, 3, squeeze=False, width_ratios=(1, 1, 3.6))
        self._measures = measures
        self._summary: list[Sequence[Cell]] = []
        self._values: list[Sequence[Cell]] = []

    def add(self, title: str, component: Components, figures: Iterable[Any], unit: str) -> Axes:
        """Return the axes for the time course."""
        (pattern,), (weights,) = component.patterns, component.filters
        left, middle, right = self._grid[len(self._summary)]
        self._scalp.draw(left, pattern)
        self._scalp.draw(middle, weights)
        left.set_title("pattern")
        middle.set_title("filter")
        right.set(title=title, ylabel=unit)
        self._summary.append((title, self._channels[np.abs(pattern).argmax()], *map(float, figures)))
        self._values += [
            (title, *each) for each in zip(self._channels, pattern.tolist(), weights.tolist(), strict=True)
        ]
        return right  # type: ignore[no-any-return]

    def result(self, *notes: str) -> AnalysisResult:
        self._grid[0, 2].legend(handlelength=1)
        self._grid[-1, 2].set_xlabel(TIME)
        summary = ResultTable(("component", "peak", *self._measures), self._summary)
        return AnalysisResult(
            self._figure,
            summary,
            ResultTable(("component", "channel", "pattern", "filter"), self._values),
            notes,
        )
