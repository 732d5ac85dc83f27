"""How rhythms answer an event. A class named `rest` holds the trials without one."""

import numpy as np

from bbci_calibration.analyses.drawing import (
    SIGNED,
    channel_label,
    draw_colour_bar,
    draw_guides,
    label,
    new_figure,
    panels,
)
from bbci_calibration.analyses.panels import (
    MAP_HEIGHT,
    MOTOR,
    TIME,
    draw_erd,
    draw_map_rows,
    interval_means,
    with_usual,
)
from bbci_calibration.analyses.responses import Responses
from bbci_calibration.analyses.result import AnalysisResult, Options
from bbci_calibration.analyses.rhythms import band_power, conditional_erd, conventional_erd, generalized_erd
from bbci_calibration.analyses.table import ResultTable
from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError

REST = "rest"
_STATE_RANGE = (0.1, 0.9)  # quantiles; beyond them too few trials are left
_STATES = 25


def averaged(responses: Responses, options: Options) -> AnalysisResult:
    power = dict(responses.by_class(band_power(responses.data, responses.rate_hz)))
    rest = _rest(power)
    baseline, interval = responses.during(options.baseline), responses.during(options.interval_s)
    erd = {
        name: conventional_erd(each, baseline) if rest is None else generalized_erd(each, rest)
        for name, each in power.items()
    }
    levels = {name: 100 * each[:, interval].mean(axis=1) for name, each in erd.items()}
    deepest = np.argsort(np.min(list(levels.values()), axis=0)).tolist()
    shown = options.shown(responses) or with_usual(responses, deepest, MOTOR)
    figure, (curves, maps) = panels(2.5, MAP_HEIGHT * len(erd))
    draw_erd(curves, responses, erd, shown, options.interval_s)
    mapped_s = options.baseline[1], options.span_s[1]
    rows = {
        f"{label(name)} (%)": interval_means(responses, 100 * each, mapped_s, 8) for name, each in erd.items()
    }
    draw_map_rows(
        maps, responses.channels, rows, most=max(30, -100 * min(each.min() for each in erd.values()))
    )
    summary = ResultTable(
        ("channel", *(f"erd_percent {name}" for name in erd)),
        [
            (channel_label(responses.channels[at]), *(float(each[at]) for each in levels.values()))
            for at in dict.fromkeys([*shown, *deepest[:6]])
        ],
    )
    layers = {f"erd_percent {name}": 100 * each for name, each in erd.items()}
    values = ResultTable.of_channels(responses.channels, "time_s", responses.times_s, layers)
    note = (
        "Conventional ERD, against the baseline."
        if rest is None
        else "Generalized ERD, against the rest trials."
    )
    return AnalysisResult(figure, summary, values, (note,))


def conditional(responses: Responses, options: Options) -> AnalysisResult:
    """ERD on one channel, given the baseline power on that or a second one."""
    power = band_power(responses.data, responses.rate_hz)
    baseline, interval = responses.during(options.baseline), responses.during(options.interval_s)
    deepest = np.argsort(conventional_erd(power, baseline)[:, interval].mean(axis=1)).tolist()
    channel, given = ((options.shown(responses) or deepest[:1]) * 2)[:2]
    states_db = 10 * np.log10(power[:, given, baseline].mean(axis=1))
    low, high = np.quantile(states_db, _STATE_RANGE)
    at = np.linspace(low, high, _STATES)
    states, powers = dict(responses.by_class(states_db)), dict(responses.by_class(power[:, channel]))
    rest = _rest(powers)
    references = {"conventional": baseline} | ({} if rest is None else {"generalized": (rest, states[REST])})
    erd = {
        (name, kind): 100 * conditional_erd(each, states[name], at, reference)
        for kind, reference in references.items()
        for name, each in powers.items()
    }
    shown, state = (channel_label(responses.channels[each]) for each in (channel, given))
    figure = new_figure(2.5 * len(references) + 0.3)
    grid = figure.subplots(len(references), len(powers), squeeze=False, sharex=True, sharey=True)
    for axes, ((name, kind), each) in zip(grid.flat, erd.items(), strict=True):
        extent = (*options.span_s, at[0], at[-1])
        image = axes.imshow(each, SIGNED, vmin=-100, vmax=100, aspect="auto", origin="lower", extent=extent)
        draw_guides(axes, x=0)
        axes.set(title=f"{label(name)}, {kind}", xlabel=TIME, ylabel=f"Baseline power at {state} (dB)")
        axes.label_outer()
    draw_colour_bar(figure, image, list(grid.flat), f"Change of power at {shown} (%)")
    columns = ("class", "estimator", "state_db", "erd_percent")
    summary = [
        (*key, float(at[row]), float(each[row, interval].mean()))
        for key, each in erd.items()
        for row in (0, _STATES // 2, -1)
    ]
    values = [
        (*key, float(at[row]), float(value), float(responses.times_s[column]))
        for key, each in erd.items()
        for (row, column), value in np.ndenumerate(each)
    ]
    warning = (
        "Without a class named rest, a rhythm's return to its mean looks like ERD that depends on the state."
    )
    notes = (f"ERD at {shown}, given the baseline power at {state}.", *([warning] if rest is None else []))
    return AnalysisResult(
        figure, ResultTable(columns, summary), ResultTable((*columns, "time_s"), values), notes
    )


def _rest(power: dict[str, Floats]) -> Floats | None:
    """Take the trials without an event out of `power`."""
    if list(power) == [REST]:
        raise BbciError("The class rest is the reference. Name another beside it, as in left=T1,rest=T0.")
    return power.pop(REST, None)
