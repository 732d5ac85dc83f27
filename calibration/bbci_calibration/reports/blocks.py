"""What the report of a workload training shows."""

from collections.abc import Iterator

import numpy as np

from bbci_calibration.analyses.drawing import colour, draw_guides, draw_legend, label, new_figure
from bbci_calibration.reports import page
from bbci_calibration.reports.page import Html
from bbci_calibration.reports.physiology import drawn_spectra
from bbci_calibration.training.result import Details
from bbci_online.eeg.arrays import Floats, Integers


def block_sections(details: Details) -> Iterator[Html]:
    if details.outputs is not None and details.output_labels is not None:
        yield _outputs(details.outputs, details.output_labels, details.classes)
    if np.bincount(details.labels).min() > 1:
        yield page.section(
            "Spectra",
            "At the start of each block, against the mean of all channels. Under load, expect less alpha "
            "(8 to 13 Hz) at the back, and more theta (4 to 8 Hz) at Fz. A difference that only grows with "
            "frequency comes from muscles.",
            drawn_spectra(details, "car", ("fz", "pz")).picture,
        )


def _outputs(outputs: Floats, labels: Integers, classes: tuple[str, ...]) -> Html:
    figure = new_figure(2.4)
    axes = figure.subplots()
    places = np.arange(1, len(labels) + 1)[:, None] + np.linspace(-0.45, 0.45, outputs.shape[1])
    for index, name in enumerate(classes):
        lines = axes.plot(places[labels == index].T, outputs[labels == index].T, color=colour(index))
        lines[0].set_label(label(name))
    draw_guides(axes, y=0)
    axes.set(xlabel="Block", ylabel="Output")
    axes.locator_params("x", integer=True)
    draw_legend(figure, axes)
    return page.section(
        "Output in each block",
        f"Each comes from a model that did not learn from that block. Expect {classes[1]} above the line, "
        f"and {classes[0]} below. If all blocks of a person or day lie on one side, they need a bias.",
        page.picture(figure, "The output over each block"),
    )
