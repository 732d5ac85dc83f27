"""Learning curves of one game: of the group by day, and of each participant by run."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from bbci_calibration.analyses.drawing import FAINT, INK, SHADE, WIDTH, label, new_figure
from bbci_session.study.runs import StudyRun, Tally, grouped, participant_accuracies

Colours = Mapping[str, str]  # by series
_COLUMNS = 3
_DODGE = 0.05  # of a day, between series


def group_figure(runs: Sequence[StudyRun], colours: Colours) -> Figure:
    """`runs` are included and scored."""
    figure = new_figure(3.6)
    axes = figure.subplots()
    by_series = grouped(runs, lambda run: run.series)
    for index, (series, own) in enumerate(sorted(by_series.items())):
        shift = _DODGE * (index - (len(by_series) - 1) / 2)
        by_day = grouped(own, lambda run: run.day.index.day)
        shares = {day: participant_accuracies(by_day[day]) for day in sorted(by_day)}
        days = np.array(list(shares)) + shift
        for name in dict.fromkeys(run.participant for run in own):
            line = [100 * of_day.get(name, np.nan) for of_day in shares.values()]
            axes.plot(days, line, ".-", color=colours[series], alpha=0.22, linewidth=0.8, markersize=5)
        values = [100 * np.array(list(of_day.values())) for of_day in shares.values()]
        errors = [each.std(ddof=1) / np.sqrt(len(each)) if len(each) > 1 else np.nan for each in values]
        means = [each.mean() for each in values]
        axes.errorbar(
            days, means, errors, fmt="o-", color=colours[series], linewidth=2.2, capsize=3, zorder=3
        )
    days = np.array(sorted({run.day.index.day for run in runs}))
    bounds = [_highest_bound([run for run in runs if run.day.index.day == day]) for day in days]
    axes.bar(days, bounds, width=1, color=SHADE, zorder=0)
    _draw_chance(axes, runs)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(xlim=(days[0] - 0.5, days[-1] + 0.5), ylim=(0, 103), xlabel="Day", ylabel="Accuracy (%)")
    _draw_legend(figure, runs, colours)
    return figure


def participant_figure(runs: Sequence[StudyRun], colours: Colours) -> Figure:
    """`runs` are scored, and may be left out of the means."""
    people = grouped(runs, lambda run: run.participant)
    columns = min(_COLUMNS, len(people))
    rows = -(-len(people) // columns)
    figure = new_figure(0.5 + 2.0 * rows, WIDTH)
    grid = figure.subplots(rows, columns, squeeze=False, sharey=True)
    for axes, (name, own) in zip(grid.flat, people.items(), strict=False):
        _draw_participant(axes, own, colours)
        axes.set_title(label(name), loc="left", fontweight="bold")
    for axes in grid.flat[len(people) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set_ylabel("Accuracy (%)")
    _draw_legend(figure, runs, colours)
    return figure


def _draw_participant(axes: Axes, runs: Sequence[StudyRun], colours: Colours) -> None:
    tallies = [run.tally for run in runs]
    shares = np.array([100 * tally.hits / tally.scored for tally in tallies])
    bounds = [100 * (tally.chance_bound or 0) for tally in tallies]
    axes.stairs(bounds, np.arange(len(runs) + 1) - 0.5, fill=True, color=SHADE, zorder=0)
    groups = grouped(range(len(runs)), lambda place: (runs[place].series, runs[place].is_included))
    for (series, is_included), places in groups.items():
        style = "o-" if is_included else "x"
        axes.plot(
            places, shares[places], style, color=colours[series], markersize=4.5, clip_on=False, zorder=3
        )
    days = grouped(range(len(runs)), lambda place: runs[place].day.index.day)
    for places in list(days.values())[1:]:
        axes.axvline(places[0] - 0.5, color=FAINT, linewidth=0.6)
    names = [f"Day {day}" if len(days) <= 5 else str(day) for day in days]
    axes.set_xticks([float(np.mean(places)) for places in days.values()], names)
    axes.tick_params(axis="x", length=0)
    _draw_chance(axes, runs)
    axes.set(xlim=(-0.5, len(runs) - 0.5), ylim=(0, 103))


def _highest_bound(runs: Sequence[StudyRun]) -> float:
    """That of the participant and series with the fewest trials, in percent."""
    tallies = map(Tally.of, grouped(runs, lambda run: (run.participant, run.series)).values())
    return 100 * max(tally.chance_bound or 0 for tally in tallies)


def _draw_chance(axes: Axes, runs: Sequence[StudyRun]) -> None:
    for level in {run.contents.chance for run in runs if run.contents.chance}:
        axes.axhline(100 * level, color=FAINT, linewidth=0.8, linestyle=":")


def _draw_legend(figure: Figure, runs: Sequence[StudyRun], colours: Colours) -> None:
    shown = sorted({run.series for run in runs})
    handles: list[Line2D | Patch] = [
        Line2D([], [], color=colours[series], marker="o", label=label(series)) for series in shown
    ]
    if not all(run.is_included for run in runs):
        handles.append(Line2D([], [], color=INK, marker="x", linestyle="", label="not included"))
    if any(run.contents.chance for run in runs):
        handles.append(Line2D([], [], color=FAINT, linestyle=":", linewidth=0.8, label="chance"))
        handles.append(Patch(color=SHADE, label="up to the chance bound"))
    figure.legend(handles=handles, loc="outside upper right", ncols=min(6, len(handles)), borderaxespad=0)
