"""The learning curve of a run."""

from collections.abc import Iterator

import numpy as np
from matplotlib.ticker import MaxNLocator

from bbci_calibration.analyses.drawing import COLOURS, FAINT, INK, draw_legend, new_figure
from bbci_calibration.reports import page
from bbci_calibration.reports.page import Html
from bbci_calibration.validation.learning_curve import SPAN, LearningCurve
from bbci_online.decoding.adaptation import earlier_judged
from bbci_online.recording.journal import RecordedRun


def learning_sections(run: RecordedRun) -> Iterator[Html]:
    """None for a run without cued trials of two classes."""
    own = [bool(entry.get("right")) for entry in run.of_kind("judged")]
    if not (own and run.model):
        return
    earlier = [digit == "1" for digit in earlier_judged(run.model)]
    right = np.array(earlier + own)
    curve, trials = LearningCurve.of(earlier + own), np.arange(1, len(right) + 1)
    figure = new_figure(2.8)
    axes = figure.subplots()
    axes.fill_between(trials, 0, 100 * curve.chance_bound, color=FAINT, alpha=0.25, lw=0, label="chance")
    axes.plot(trials, 100 * curve.accuracy, color=COLOURS[0], label=f"right, of the last {SPAN}")
    axes.plot(trials, np.where(right, 104, -4), "|", color=INK, markersize=5, label="a trial: right or wrong")
    if earlier:
        axes.axvline(len(earlier) + 0.5, color=INK, linestyle=":", linewidth=1, label="this run begins")
    if curve.control_from:
        axes.axvline(curve.control_from, color=COLOURS[2], linewidth=1.5, label="control established")
    axes.set(xlabel="Cued trial", ylabel="Accuracy (%)", ylim=(-9, 109), xlim=(0.5, len(right) + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    draw_legend(figure, axes)
    yield page.section(
        "Learning curve",
        f"{curve.verdict} The decoder was right in {sum(own)} of this run's {len(own)} cued trials. "
        "A trial is right if the raw output leaned to the cued side on average, before it was learned from.",
        page.picture(figure, "Accuracy of the decoder, trial by trial"),
    )
