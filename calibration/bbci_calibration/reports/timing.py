"""How long a run took to answer."""

import numpy as np

from bbci_calibration.analyses.drawing import COLOURS, FAINT, new_figure, row
from bbci_calibration.analyses.table import Cell, ResultTable
from bbci_calibration.reports import page
from bbci_calibration.reports.page import Html
from bbci_online.decoding.model import Model
from bbci_online.eeg.arrays import Floats
from bbci_online.recording.journal import RecordedRun
from bbci_online.recording.recorder import Delay

WAYS = {
    Delay.OUTPUT: "Arrival to output",
    Delay.FLIP: "Arrival to the flip that shows it",
    Delay.CHANGE: "UDP change to its effect",
}


def timing_table(run: RecordedRun) -> ResultTable:
    rows: list[list[Cell]] = [
        [WAYS[way], len(delays), *map(float, np.percentile(1000 * delays[:, 1], (50, 99, 100)))]
        for way, delays in _measured(run).items()
    ]
    return ResultTable(("way", "count", "median_ms", "p99_ms", "max_ms"), rows)


def timing_section(run: RecordedRun) -> Html:
    if not (run.model and (measured := _measured(run))):
        return page.section("Timing", "None was recorded: the run had no model, or it ran in virtual time.")
    figure = new_figure(2.3)
    for axes, (way, delays) in zip(row(figure, len(measured), shared=False), measured.items(), strict=True):
        times_s, delays_ms = (delays[:, 0] + 1) * run.model.step_s, 1000 * delays[:, 1]
        size = 2 if len(delays) > 100 else 8
        axes.plot(times_s, delays_ms, ".", color=COLOURS[0], markersize=size, alpha=0.6, rasterized=True)
        axes.axhline(float(np.median(delays_ms)), color=FAINT, linewidth=1)
        axes.set(title=WAYS[way], xlabel="Time (s)", ylabel="Delay (ms)")
        axes.set(xlim=(0, run.duration_s), ylim=(min(0, delays_ms.min()), 1.08 * delays_ms.max() + 0.01))
    table = ResultTable(
        ("Way", "Count", "Median (ms)", "99th percentile (ms)", "Longest (ms)"), timing_table(run).rows
    )
    caption = (
        f"From the moment a step's last sample, or a change, reached the loop. {_inherent(run.model, run)}"
    )
    return page.section("Timing", caption, page.picture(figure, "Delays over the run"), page.table(table))


def _inherent(model: Model, run: RecordedRun) -> str:
    """Averaging delays by half its length."""
    if not model.continuous:
        return ""
    step_ms = 1000 * model.step_s
    delay_ms = (run.params["window_ms"] + run.params["integration"] * step_ms) / 2
    return f"Window, step and integration add about {delay_ms:.0f} ms to that, and the filters some more."


def _measured(run: RecordedRun) -> dict[Delay, Floats]:
    finite = {way: delays[np.isfinite(delays[:, 1])] for way, delays in run.delays.items()}
    return {way: delays for way, delays in finite.items() if len(delays)}
