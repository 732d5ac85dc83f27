"""What the report of an SSVEP training shows."""

import numpy as np
from scipy.signal import periodogram

from bbci_calibration.analyses.drawing import FAINT, channel_label, colour, draw_guides, label, new_figure
from bbci_calibration.analyses.panels import FREQUENCY
from bbci_calibration.reports import page
from bbci_calibration.reports.page import Html
from bbci_calibration.training.result import Details
from bbci_online.eeg.markers import flicker_hz

_COLUMNS = 4


def flicker_section(details: Details) -> Html:
    """Each light's spectrum, at the channel where the lights stand out most."""
    columns = [details.channels.index(name) for name in details.shown_channels]
    hz, power = periodogram(details.signal[:, columns], details.rate_hz, "hann", detrend="linear")
    decibels = 10 * np.log10(power + 1e-30)
    lights = {index: own for index, name in enumerate(details.classes) if (own := flicker_hz(name))}
    seen = {index: decibels[details.labels == index].mean(axis=0) for index in lights}
    unseen = {index: decibels[details.labels != index].mean(axis=0) for index in lights}
    gains = [(seen[index] - unseen[index])[:, np.abs(hz - own).argmin()] for index, own in lights.items()]
    best = int(np.sum(gains, axis=0).argmax())
    is_shown = (hz >= 4) & (hz <= max(45, 2 * max(lights.values()) + 4))
    rows = -(-len(lights) // _COLUMNS)
    figure = new_figure(2.4 * rows)
    every = figure.subplots(rows, -(-len(lights) // rows), squeeze=False, sharey=True).ravel()
    for axes, (index, own) in zip(every, lights.items(), strict=False):
        axes.plot(hz[is_shown], unseen[index][best, is_shown], color=FAINT, linewidth=0.8)
        axes.plot(hz[is_shown], seen[index][best, is_shown], color=colour(0), linewidth=1.1)
        for order in (1, 2):
            draw_guides(axes, span=(order * own - 0.5, order * own + 0.5))
        axes.set(title=label(details.classes[index]), xlabel=FREQUENCY)
    for axes in every[len(lights) :]:
        axes.set_visible(False)
    every[0].set_ylabel("Power (dB)")
    return page.section(
        "Spectra",
        f"At {channel_label(details.shown_channels[best])}. Blue is the trials of each light, and grey all "
        "others. Expect a sharp peak in the shade, at the light's frequency or at twice that. A peak "
        "elsewhere means that the light did not flicker as its name says.",
        page.picture(figure, "The spectrum for each light"),
    )
