"""The report of a training: can this model be trusted, and does it rest on the brain?"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bbci_calibration.analyses.components import Components
from bbci_calibration.analyses.drawing import COLOURS, FAINT, draw_guides, label, new_figure, styled
from bbci_calibration.analyses.panels import TIME, draw_components
from bbci_calibration.analyses.table import ResultTable
from bbci_calibration.reports import page
from bbci_calibration.reports.blocks import block_sections
from bbci_calibration.reports.flicker import flicker_section
from bbci_calibration.reports.page import Fact, Html, percent
from bbci_calibration.reports.physiology import potential_sections, rhythm_sections
from bbci_calibration.training.result import Details, Training
from bbci_feedback.bitrate import bits_per_decision
from bbci_online.recording.session_info import identity_text

_MOST_COMPONENTS = 6
_RHYTHM_HZ = 2.0  # a component that reaches below this is read by its level, not its power


def write_training_report(training: Training, path: str | Path) -> None:
    """Write one self-contained HTML file.

    Parameters
    ----------
    training
        As `train` returns it.
    path
        The file to write.
    """
    model = training.model
    subtitle = (
        f"{training.paradigm}, method {training.method}; {len(model.channels)} channels at "
        f"{model.rate_hz:g} Hz, in steps of {1000 * model.step_s:.3g} ms"
    )
    if whose := identity_text(training.figures.get("session", {})):
        subtitle = f"{whose}; {subtitle}"
    with styled():
        page.write_page(Path(path), f"Training: {' / '.join(model.classes)}", subtitle, _sections(training))


def _sections(training: Training) -> Iterator[Html]:
    yield _verdict(training)
    if details := training.details:
        if len(details.times_s) > 1:
            yield _over_time(training, details)
        if details.components:
            yield _components(details)
        if details.view == "rhythms":
            yield from rhythm_sections(details)
        elif details.view == "flicker":
            yield flicker_section(details)
        elif details.view == "blocks":
            yield from block_sections(details)
        else:
            yield from potential_sections(details, is_before_marker=details.view == "readiness")
        yield _left_out(details)


def _verdict(training: Training) -> Html:
    estimate, classes = training.estimate, list(training.model.classes)
    low, high = estimate.interval
    counts = Counter(training.details.classes[k] for k in training.details.labels) if training.details else {}
    facts = [
        Fact("Accuracy", percent(estimate.accuracy, 1), f"95 % interval: {percent(low)} to {percent(high)}"),
        Fact("Chance bound", percent(estimate.chance_bound), "guessing stays below, 19 times in 20"),
        Fact(
            "Trials",
            str(estimate.trials),
            ", ".join(f"{counts[name]} {name}" for name in classes if name in counts),
        ),
        Fact(
            "Information",
            f"{bits_per_decision(estimate.accuracy, len(classes)):.2f} bits",
            "for each decision",
        ),
    ]
    if isinstance(auc := training.figures.get("auc"), float):
        facts[-1] = Fact("AUC", f"{auc:.3f}", "of single outputs")
    return page.verdict(
        "good" if training.usable else "poor",
        "Better than chance" if training.usable else "Not better than chance",
        training.advice,
        page.facts(facts),
        page.listing(training.warnings, "warnings"),
        page.listing(training.notes, "notes"),
    )


def _over_time(training: Training, details: Details) -> Html:
    """Accuracy over the trial; before a key press it is custom to plot the error."""
    as_error = details.view == "readiness"
    levels = np.array([1 / len(training.model.classes), training.estimate.chance_bound])
    curve, (chance, bound) = (
        100 * (1 - each if as_error else each) for each in (details.accuracy_over_time, levels)
    )
    figure = new_figure(2.2)
    axes, *more = figure.subplots(1, 1 if details.bits_over_time is None else 2, squeeze=False)[0]
    axes.plot(details.times_s, curve, color=COLOURS[0])
    axes.axhline(bound, color=FAINT, linestyle="--", linewidth=1, label="chance bound")
    draw_guides(axes, x=0, y=chance, span=None if as_error else details.interval_s)
    axes.set(xlabel=TIME, ylabel="Error (%)" if as_error else "Accuracy (%)")
    axes.set_ylim((0, max(60, curve.max() + 3)) if as_error else (min(chance - 10, curve.min() - 3), 101))
    axes.legend()
    if details.bits_over_time is not None:
        more[0].plot(details.times_s, details.bits_over_time, color=COLOURS[0])
        draw_guides(more[0], x=0, y=0, span=details.interval_s)
        more[0].set(xlabel=TIME, ylabel="Mutual information (bits)")
    heading = "Error against time before the key press" if as_error else "Accuracy over the trial"
    caption = "On trials left out of training, for the window that ends at each time."
    hint = "" if as_error else " The model learned from the shaded stretch."
    return page.section(heading, caption + hint, page.picture(figure, heading))


def _components(details: Details) -> Html:
    shown = details.components[:_MOST_COMPONENTS]
    found = Components(np.array([each.filter for each in shown]), np.array([each.pattern for each in shown]))
    total = sum(abs(each.weight) for each in details.components) or 1.0
    titles = []
    for each in shown:
        title = f"{each.band_hz[0]:.3g} to {each.band_hz[1]:.3g} Hz, {percent(abs(each.weight) / total)}"
        weaker = f"\nweaker in {label(details.classes[int(each.weight < 0)])}"
        titles.append(
            title + weaker if len(details.classes) == 2 and each.band_hz[0] >= _RHYTHM_HZ else title
        )
    figure = new_figure(3.4)
    draw_components(figure, details.channels, found.upright(), titles)
    return page.section(
        "Patterns and filters",
        "The weightiest components, with their share in the output. A pattern shows where a source "
        "appears on the scalp: expect a focus over the motor areas. One at the forehead or the rim points to "
        "eyes or muscles.",
        page.picture(figure, "Patterns and filters on the scalp"),
    )


def _left_out(details: Details) -> Html:
    channels = ResultTable(("Channel", "Reason"), list(details.bad_channels.items()))
    trials = ResultTable(
        ("Recording", "Time (s)", "Class", "Reason"),
        [(each.recording, float(each.time_s), each.label, each.reason) for each in details.left_out],
    )
    caption = (
        f"Channels left out: {len(channels.rows) or 'none'}. Trials left out: {len(trials.rows) or 'none'}."
    )
    return page.section("What was rejected", caption, page.table(channels), page.table(trials))
