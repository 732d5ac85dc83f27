"""The outputs of a run, over its whole length and over a trial."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from bbci_calibration.analyses.drawing import (
    COLOURS,
    FAINT,
    INK,
    colour,
    draw_guides,
    draw_legend,
    label,
    new_figure,
)
from bbci_calibration.analyses.output_trace import OutputTrace
from bbci_calibration.analyses.table import Cell, ResultTable
from bbci_calibration.reports import page
from bbci_calibration.reports.page import Html
from bbci_online.decoding.model import Model, Output
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import HIT, MISS, TIMEOUT
from bbci_online.recording.journal import RecordedRun
from bbci_online.recording.trials import Trial

_OUTCOMES = {HIT: ("o", COLOURS[2]), MISS: ("X", "#c1121f"), TIMEOUT: ("s", FAINT)}
_MOST_OUTPUTS, _MOST_TRIALS, _MOST_POINTS = 6, 60, 4000  # that are drawn
_ANSWERED_S = 1.0  # into a trial, the window holds the answer to its cue
_MAX_TRIAL_S = 6.0


def trace_sections(run: RecordedRun, trials: list[Trial]) -> Iterator[Html]:
    if not (run.model and run.steps):
        return
    trace = OutputTrace.of(run.steps)
    yield _whole_run(run, run.model, trace, trials)
    cued = [
        each for each in trials if each.target and each.is_whole and each.stop_s - each.start_s > _ANSWERED_S
    ]
    if cued and run.model.continuous:
        yield _by_class(run.model, trace, cued)


def _whole_run(run: RecordedRun, model: Model, trace: OutputTrace, trials: list[Trial]) -> Html:
    outputs = model.outputs[:_MOST_OUTPUTS]
    figure = new_figure(1.0 + 1.4 * len(outputs))
    heights = [0.3] + [1.4] * len(outputs)
    top, *every = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    _draw_outcomes(top, list(model.classes), trials)
    for axes, output in zip(every, outputs, strict=True):
        if output.trigger:
            decided = [each for each in run.decisions if each.output == output.name and each.valid]
            times_s, values = [each.time for each in decided], [each.control for each in decided]
            axes.plot(times_s, values, ".", color=INK, markersize=3, rasterized=True)
        else:
            control = trace.control[:, model.continuous.index(output)]
            axes.plot(*_extremes(trace.times_s, control), color=INK, linewidth=0.7)
        for index, name in enumerate(model.classes):
            spans = [(each.start_s, each.stop_s - each.start_s) for each in trials if each.target == name]
            shade = {"color": colour(index), "alpha": 0.16, "linewidth": 0}
            axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), **shade)
        changes = [entry["time"] for entry in run.of_kind("set")]
        axes.vlines(changes, 0, 1, transform=axes.get_xaxis_transform(), color=COLOURS[3], linestyle="--")
        axes.set(xlim=(0, run.duration_s), ylabel=label(output.name))
        draw_guides(axes, y=0)
    every[-1].set_xlabel("Time (s)")
    if trials:
        draw_legend(figure, top)
    caption = "Control, shaded by the wanted class. Dashed lines mark parameter changes; gaps, no signal."
    return page.section("Traces", caption, page.picture(figure, "The outputs over the run"))


def _draw_outcomes(axes: Axes, classes: Sequence[str], trials: list[Trial]) -> None:
    for index, name in enumerate(classes):
        if any(each.target == name for each in trials):
            axes.fill_between([], [], color=colour(index), alpha=0.3, linewidth=0, label=label(name))
    for outcome, (marker, shade) in _OUTCOMES.items():
        if times_s := [each.stop_s for each in trials if each.outcome == outcome]:
            axes.plot(
                times_s,
                [int(outcome == HIT)] * len(times_s),
                marker,
                color=shade,
                markersize=5,
                label=outcome,
            )
    axes.set_ylim(-0.7, 1.7)
    axes.set_axis_off()


def _extremes(times_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Of a long trace only each stretch's lowest and highest value, which look the same."""
    if len(values) <= _MOST_POINTS:
        return times_s, values
    starts = np.linspace(0, len(values), _MOST_POINTS // 2, endpoint=False).astype(int)
    ends = np.column_stack((np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)))
    return np.repeat(times_s[starts], 2), ends.ravel()


def _by_class(model: Model, trace: OutputTrace, trials: list[Trial]) -> Html:
    figure = new_figure(2.6)
    curves, spread = figure.subplots(1, 2, sharey=True, width_ratios=(3, 1))
    rows: list[list[Cell]] = []
    means = []
    for index, name in enumerate(model.classes):
        own = [each for each in trials if each.target == name]
        raw = trace.raw[:, _column(model.continuous, name)]
        outputs = [
            raw[trace.rows(each.start_s, min(each.stop_s, each.start_s + _MAX_TRIAL_S))] for each in own
        ]
        late = [each[round(_ANSWERED_S / model.step_s) :] for each in outputs]
        if not (late := [each[np.isfinite(each)] for each in late if np.isfinite(each).any()]):
            continue
        _draw_trials(curves, outputs, model.step_s, colour(index), label(name))
        spread.hist(
            np.concatenate(late), 30, density=True, orientation="horizontal", color=colour(index), alpha=0.5
        )
        counts = (sum(each.outcome == outcome for each in own) for outcome in _OUTCOMES)
        seconds = float(np.median([each.stop_s - each.start_s for each in own]))
        means.append(float(np.mean([each.mean() for each in late])))
        rows.append([name, len(own), *counts, seconds, means[-1]])
    if not rows:
        return Html("")
    curves.set(xlabel="Time from the start of the trial (s)", ylabel="Raw output")
    spread.set(xticks=[], xlabel=f"From {_ANSWERED_S:g} s on")
    for axes in (curves, spread):
        draw_guides(axes, y=0)
    draw_legend(figure, curves)
    table = ResultTable(
        ("Class", "Trials", "Hits", "Misses", "Timeouts", "Median time (s)", "Mean raw output"), rows
    )
    caption = (
        "Raw output in single trials, and its mean. In the calibration the class means lay at −1 and +1."
    )
    if len(rows) == 2 == len(model.classes):
        caption += f" A bias of {-sum(means) / 2:+.2f} would have centred them here."
    return page.section(
        "Trials by class", caption, page.picture(figure, "Raw output by class"), page.table(table)
    )


def _column(outputs: Sequence[Output], name: str) -> int:
    """The output that speaks of a class: its own, or else the first."""
    return next((column for column, output in enumerate(outputs) if output.name == name), 0)


def _draw_trials(axes: Axes, trials: list[Floats], step_s: float, shade: str, name: str) -> None:
    padded = np.full((len(trials), max(map(len, trials))), np.nan)
    for row, trial in zip(padded, trials, strict=True):
        row[: len(trial)] = trial
    times_s = step_s * (1 + np.arange(padded.shape[1]))
    axes.plot(times_s, padded[:: 1 + len(trials) // _MOST_TRIALS].T, color=shade, linewidth=0.5, alpha=0.3)
    counts = np.isfinite(padded).sum(axis=0)
    enough = counts >= max(1, len(trials) / 2)  # a mean of the few slow trials would mislead
    axes.plot(
        times_s[enough],
        np.nansum(padded, axis=0)[enough] / counts[enough],
        color=shade,
        linewidth=2.5,
        label=name,
    )
