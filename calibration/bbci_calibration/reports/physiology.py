"""What the calibration's signals show, whatever the model made of them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bbci_calibration.analyses.drawing import Span, new_figure, panels
from bbci_calibration.analyses.panels import (
    FREQUENCY,
    MAP_HEIGHT,
    MOTOR,
    TIME,
    band_means,
    draw_channel_means,
    draw_erd,
    draw_score_maps,
    interval_means,
    telling_channels,
)
from bbci_calibration.analyses.references import REFERENCES, reference_for_rhythms
from bbci_calibration.analyses.responses import Responses, filter_sections
from bbci_calibration.analyses.rhythms import band_power, generalized_erd, spectra
from bbci_calibration.data.epochs import Band
from bbci_calibration.reports import page
from bbci_calibration.reports.page import Html
from bbci_calibration.training.result import Details
from bbci_calibration.validation.scores import signed_r2
from bbci_online.decoding.filters import causal_filter
from bbci_online.eeg.arrays import Floats

_RATE_HZ = 125.0  # faster signals are thinned to no less than this, which keeps mains hum in its place
_SPECTRUM_HZ = (4.0, 40.0)
_RHYTHMS_HZ = (7.0, 30.0)  # where the band of the ERD is looked for
_SETTLED_S = 0.75  # after a trial's first sample


class Spectra(NamedTuple):
    """Those of each trial, at the channels that tell most, and their figure."""

    responses: Responses
    frequencies_hz: Floats
    decibels: Floats
    picture: Html


def drawn_spectra(details: Details, reference: str, usual: Sequence[str]) -> Spectra:
    """Behind a `reference`, at the `usual` channels or at those that tell more."""
    responses = _thinned(details, REFERENCES[reference](details.channels))
    frequencies_hz, decibels = spectra(
        responses.within(details.interval_s).data, responses.rate_hz, _SPECTRUM_HZ
    )
    shown = telling_channels(responses, decibels, usual)
    figure, (curves, maps) = panels(2.7, MAP_HEIGHT * len(responses.contrasts()))
    draw_channel_means(curves, responses, frequencies_hz, decibels, shown, units=(FREQUENCY, "Power (dB)"))
    draw_score_maps(maps, responses, band_means(frequencies_hz, decibels))
    few = replace(
        responses, data=responses.data[:, shown], channels=tuple(details.channels[i] for i in shown)
    )
    picture = page.picture(figure, "Spectra of each class, and signed r² on the scalp")
    return Spectra(few, frequencies_hz, decibels[:, shown], picture)


def rhythm_sections(details: Details) -> Iterator[Html]:
    """Spectra with signed r², and ERD curves."""
    reference = reference_for_rhythms(details.channels)
    few, frequencies_hz, decibels, picture = drawn_spectra(details, reference, MOTOR)
    yield page.section(
        "Spectra",
        f"From {details.interval_s[0]:.3g} to {details.interval_s[1]:.3g} s after the cue"
        f"{', after a Laplace filter' if reference == 'laplace' else ''}. Look for a peak in the mu or beta "
        "band whose height differs between the classes. The strip under each plot is dark there. To train "
        "on just that band, give its edges to --band. A difference that only grows with frequency comes "
        "from muscles.",
        picture,
    )
    yield _erd(few, _best_band(few, frequencies_hz, decibels), details.interval_s)


def potential_sections(details: Details, *, is_before_marker: bool) -> Iterator[Html]:
    """Averages with signed r²."""
    band_hz = (0.1, 8.0) if is_before_marker else (1.0, 20.0)
    responses = _band_passed(_thinned(details, np.eye(len(details.channels))), band_hz)
    start_s, stop_s = responses.start_s, float(responses.times_s[-1])
    has_baseline = start_s < -0.05 and not is_before_marker
    responses = responses.less_baseline((-0.1, 0) if has_baseline else (start_s, start_s + 0.1))
    responses = responses.within((-1.5 if is_before_marker else -0.2, np.inf))
    shown = telling_channels(responses, responses.data, MOTOR if is_before_marker else ("cz", "pz"))
    figure, (curves, maps) = panels(2.7, MAP_HEIGHT * len(responses.contrasts()))
    draw_channel_means(
        curves, responses, responses.times_s, responses.data, shown, units=(TIME, "Potential (µV)")
    )
    mapped_s = (max(start_s, -0.7), min(stop_s, 0.0)) if is_before_marker else (0.0, min(stop_s, 0.7))
    draw_score_maps(maps, responses, interval_means(responses, responses.data, mapped_s))
    expected = (
        "Expect a slow negative shift, larger over the side opposite the moving hand."
        if is_before_marker
        else "Expect the classes to part after 0.2 s. A difference at the forehead may be the eyes."
    )
    yield page.section(
        "Averaged potentials",
        f"Filtered from {band_hz[0]:g} to {band_hz[1]:g} Hz, with standard errors. {expected}",
        page.picture(figure, "Averages of each class, and signed r² on the scalp"),
    )


def _erd(responses: Responses, band_hz: Band, interval_s: Span) -> Html:
    filtered = _band_passed(responses, band_hz)
    settled_s = min(responses.start_s + _SETTLED_S, interval_s[0] - 0.1)
    power = replace(filtered, data=band_power(filtered.data, filtered.rate_hz)).within((settled_s, np.inf))
    baseline = power.during((settled_s, max(0.0, settled_s + 0.1)))
    at_rest = power.data[..., baseline].mean(axis=2, keepdims=True)  # of all classes: no cue is known yet
    erd = {name: generalized_erd(each, at_rest) for name, each in power.by_class(power.data)}
    figure = new_figure(2.4)
    draw_erd(figure, power, erd, range(len(power.channels)), interval_s)
    return page.section(
        "Desynchronization",
        f"Power from {band_hz[0]:g} to {band_hz[1]:g} Hz, where the classes differ most, against the time "
        "before the cue. Imagining the left hand should lower it at C4, the right hand at C3.",
        page.picture(figure, "ERD curves of each class"),
    )


def _best_band(responses: Responses, frequencies_hz: Floats, decibels: Floats) -> Band:
    scores = np.abs([signed_r2(decibels, positive) for positive in responses.contrasts().values()])
    smooth = np.convolve(scores.sum(axis=(0, 1)), np.ones(3), mode="same")
    peak_hz = round(frequencies_hz[(smooth * (frequencies_hz == frequencies_hz.clip(*_RHYTHMS_HZ))).argmax()])
    return peak_hz - 2, peak_hz + 2


def _thinned(details: Details, reference: Floats) -> Responses:
    """Means of successive samples, a trial at a time: a long calibration is never copied whole."""
    trials, channels, samples = details.signal.shape
    factor = max(1, int(details.rate_hz / _RATE_HZ))
    data = np.empty((trials, channels, samples // factor), np.float32)
    weights = np.full(factor, 1 / factor, np.float32)
    for trial, signal in zip(data, details.signal[..., : samples // factor * factor], strict=True):
        trial[:] = reference.T @ ((signal - signal[:, :1]).reshape(-1, factor) @ weights).reshape(
            channels, -1
        )
    start_s = details.start_s + (factor - 1) / details.rate_hz
    return Responses(
        data, details.labels, details.classes, details.channels, details.rate_hz / factor, start_s
    )


def _band_passed(responses: Responses, band_hz: Band) -> Responses:
    sections = filter_sections(band_hz, responses.rate_hz)
    parts = np.array_split(responses.data, 1 + len(responses.data) // 100)
    data = np.concatenate([causal_filter(sections, part, axis=2).astype(np.float32) for part in parts])
    return replace(responses, data=data)
