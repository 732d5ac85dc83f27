"""The heuristics for band, interval and filters of Blankertz et al. (2008, appendix).

The paper widens the band while its score is over 5 % of the peak. Here it must be over a third, since noise
would widen it without end.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import hilbert, welch

from bbci_calibration.data.epochs import Band, Epochs, band_pass
from bbci_calibration.data.montage import MOTOR_CENTRES, distances, laplace
from bbci_calibration.features.extractor import FeatureExtractor, band_power, by_class
from bbci_calibration.features.spatial import both_ends, diagonalize
from bbci_online.decoding.features import Feature
from bbci_online.eeg.arrays import Floats, Integers

SEARCHED_BAND = (5.0, 35.0)
BAND_THRESHOLD = 1 / 3  # of the peak's score; the paper's 5 % lets noise widen the band without end
INTERVAL_SHARE = 0.8  # of the whole trial's score
SHORTEST_S = 1.0
_SMOOTHING_S = 0.2


@dataclass(repr=False, eq=False)
class BlankertzCsp(FeatureExtractor):
    """CSP in a band and interval chosen on Laplace channels, with filters chosen by the ratio of medians.

    These choices want about 100 trials a class.
    """

    per_class: int = 3
    band: Band | None = None  # by default chosen from the trials

    def fit(self, epochs: Epochs) -> Feature:
        rate_hz = epochs.rate_hz / epochs.stride
        derivation = laplace(epochs.channels).T.astype(np.float32)

        def derived(band: Band) -> Floats:
            return (derivation @ epochs.filtered(band_pass(band, epochs.rate_hz))).astype(float)

        broad = derived((SEARCHED_BAND[0] - 1, SEARCHED_BAND[1] + 5))
        band, channels = _band(broad, epochs, rate_hz)
        interval = _interval(derived(self.band or band)[:, channels], epochs.labels, rate_hz)
        self.band_ = self.band or _band(broad[..., interval], epochs, rate_hz)[0]
        first_s = (epochs.start - epochs.cue) / epochs.rate_hz
        self.interval_s_ = first_s + interval.start / rate_hz, first_s + interval.stop / rate_hz
        sos = band_pass(self.band_, epochs.rate_hz)
        signal = epochs.filtered(sos)[..., interval].astype(float)
        return band_power(epochs, [self._filters(signal @ signal.mT / signal.shape[-1], epochs)], [sos])

    def _filters(self, covariances: Floats, epochs: Epochs) -> Floats:
        first, second = by_class(covariances, epochs)
        _, filters = diagonalize(second, first + second)
        power = np.sum(covariances @ filters * filters, axis=1)
        medians = np.array([np.median(power[epochs.labels == label], axis=0) for label in (0, 1)])
        return both_ends(filters[:, np.argsort(medians[1] / medians.sum(axis=0))], 2 * self.per_class)


def _band(signal: Floats, epochs: Epochs, rate_hz: float) -> tuple[Band, list[int]]:
    """The band around the most telling frequency, and the best channel of each motor area."""
    frequencies_hz, power = welch(
        signal, rate_hz, nperseg=min(signal.shape[-1], round(rate_hz)), nfft=round(rate_hz)
    )
    searched = (SEARCHED_BAND[0] <= frequencies_hz) & (frequencies_hz <= min(SEARCHED_BAND[1], 0.4 * rate_hz))
    scores = _correlations(np.log(power[..., searched] + np.finfo(float).tiny), epochs.labels)
    channels = _best_of_each_area(np.linalg.norm(scores, axis=1), epochs.channels)
    score = _aligned_sum(uniform_filter1d(scores[channels], 3, mode="nearest"))
    low = high = int(score.argmax())
    while low > 0 and score[low - 1] >= BAND_THRESHOLD * score.max():
        low -= 1
    while high + 1 < len(score) and score[high + 1] >= BAND_THRESHOLD * score.max():
        high += 1
    edges_hz = np.round(frequencies_hz[searched][[low, high]])
    return (float(edges_hz[0] - 0.5), float(edges_hz[1] + 0.5)), channels


def _interval(signal: Floats, labels: Integers, rate_hz: float) -> slice:
    """Grows from the most telling moment until it holds most of the score."""
    envelopes = uniform_filter1d(np.abs(hilbert(signal)), max(1, round(_SMOOTHING_S * rate_hz)))
    score = _aligned_sum(_correlations(envelopes, labels))
    wanted = INTERVAL_SHARE * np.maximum(score, 0).sum()
    start, stop = int(score.argmax()), int(score.argmax()) + 1
    shortest = min(len(score), SHORTEST_S * rate_hz)
    while np.maximum(score[start:stop], 0).sum() < wanted or stop - start < shortest:
        if stop == len(score) or (start > 0 and score[:start].sum() > score[stop:].sum()):
            start -= 1
        else:
            stop += 1
    return slice(start, stop)


def _best_of_each_area(merits: Floats, channels: tuple[str, ...]) -> list[int]:
    away = distances(channels, MOTOR_CENTRES)
    if np.isnan(away).any():
        return list(np.argsort(merits)[-len(MOTOR_CENTRES) :])
    areas = away.argmin(axis=1)
    return [int(np.where(areas == area, merits, -1).argmax()) for area in np.unique(areas)]


def _aligned_sum(scores: Floats) -> Floats:
    """The sum over channels, each with the sign that it has where all are strongest."""
    total: Floats = np.sign(scores[:, np.abs(scores).sum(axis=0).argmax()]) @ scores
    return total


def _correlations(values: Floats, labels: Integers) -> Floats:
    values, centred = values - values.mean(axis=0), labels - labels.mean()
    lengths = np.linalg.norm(values, axis=0) * np.linalg.norm(centred)
    correlations: Floats = np.tensordot(centred, values, 1) / np.maximum(lengths, np.finfo(float).tiny)
    return correlations
