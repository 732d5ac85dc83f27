"""How well someone may do with motor imagery, from their EEG at rest (Blankertz et al. 2010)."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import spectrogram

from bbci_calibration.data.montage import distances, laplace
from bbci_calibration.data.quality import measured_faults
from bbci_calibration.data.rest import marked_rest
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import has_position
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

REST_MARKER = "rest/eyes-open"
LEAST_S = 30.0
CLEAR_DB = 5.0  # a peak of this height stands out plainly
_BAND_HZ = (2.0, 35.0)
_NEAR_M = 0.04
_KEPT_SHARE = 0.9  # of the stretches, the calmest


class ControlPredictor(NamedTuple):
    """The height of the sensorimotor rhythm over the spectrum's noise floor."""

    height_db: float  # the mean over the two hand areas
    peak_hz: float

    def __str__(self) -> str:
        outlook = (
            "a clear rhythm, which often goes with good control"
            if self.height_db >= CLEAR_DB
            else "a weak rhythm, so control may take longer. This is only a hint"
        )
        return f"Predictor of control: {self.height_db:.1f} dB at {self.peak_hz:.0f} Hz, {outlook}."


def predictor_of_control(recording: Recording) -> ControlPredictor:
    """Measure the rhythm at Laplace C3 and C4, as the session's rest step does.

    Parameters
    ----------
    recording
        Rest with open eyes, best two minutes. Only the marked rest counts, if there is one.

    Returns
    -------
    ControlPredictor
        Its `height_db` in decibels, and `peak_hz`. In 80 people the height correlated 0.53 with accuracy.
    """
    rest = marked_rest(recording, REST_MARKER)
    if rest.duration_s < LEAST_S - 0.5:
        raise BbciError(f"The predictor of control needs {LEAST_S:g} s of rest or more. Record 120 s.")
    placed = [name for name in rest.eeg_channels if has_position(name)]
    faults = measured_faults([rest], tuple(placed)) if placed else {}
    good = [name for name in placed if name not in faults]
    away = distances(("C3", "C4"), good) if good else np.full((2, 1), np.inf)
    if away.min(axis=1).max() > _NEAR_M:
        raise BbciError("The predictor of control needs good electrodes at or near C3 and C4. Check the cap.")
    signal = np.nan_to_num(rest.pick(good).signal) @ laplace(good)[:, away.argmin(axis=1)]
    hz, _, density = spectrogram(signal.T, rest.rate_hz, "hann", round(2 * rest.rate_hz), round(rest.rate_hz))
    shown = (hz >= _BAND_HZ[0]) & (hz <= min(_BAND_HZ[1], 0.4 * rest.rate_hz))
    loudness = np.log(density[:, shown] + 1e-30).mean(axis=(0, 1))
    calm = density[:, shown][..., loudness <= np.quantile(loudness, _KEPT_SHARE)]
    peaks = np.array([_peaks(hz[shown], 10 * np.log10(each + 1e-30)) for each in calm.mean(axis=-1)])
    return ControlPredictor(float(peaks.max(axis=1).mean()), float(hz[shown][peaks.sum(axis=0).argmax()]))


def _peaks(hz: Floats, decibels: Floats) -> Floats:
    """The mu and beta peak of a fit that also has a floor which falls with frequency."""

    def peaks(guess: Floats) -> Floats:
        heights, places, widths = guess[3:].reshape(2, 3).T[..., None]
        bells: Floats = (heights * np.exp(-(((hz - places) / widths) ** 2) / 2)).sum(axis=0)
        return bells

    def errors(guess: Floats) -> Floats:
        found: Floats = guess[0] + guess[1] / hz ** guess[2] + peaks(guess) - decibels
        return found

    low, high = [-np.inf, 0, 0.01, 0, 7, 0.5, 0, 15, 1], [np.inf, np.inf, 2, 50, 14, 3, 50, 30, 4]
    fits = (
        least_squares(errors, [decibels[-1] - 10, 30, 0.3, 3, mu_hz, 1.5, 1, 21, 2.5], bounds=(low, high))
        for mu_hz in (9, 12)
    )
    return peaks(min(fits, key=lambda fit: fit.cost).x)
