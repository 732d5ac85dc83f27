"""Filters for looking at the EEG. Neither the recording nor the decoder gets their output."""

from functools import cache

import numpy as np

from bbci_online.decoding.filters import causal_filter
from bbci_online.eeg.arrays import Floats

NOTCHES_HZ = (50, 60)
BANDS_HZ = {"1 to 40 Hz": (1, 40), "0.5 to 15 Hz": (0.5, 15), "8 to 30 Hz": (8, 30), "8 to 13 Hz": (8, 13)}
_NOTCH_QUALITY = 12.0  # about 4 Hz wide, since the mains and the amplifier's clock both wander


def filtered(signal: Floats, rate_hz: float, notch_hz: float, band: str) -> Floats:
    """Filter (samples, channels) causally. `notch_hz` may be 0; `band` is one of `BANDS_HZ`, or empty."""
    sos = _sections(rate_hz, notch_hz, band) if notch_hz or band else None
    if sos is None or not signal.size:
        return signal
    return causal_filter(sos, np.where(np.isfinite(signal), signal, 0.0))


@cache
def _sections(rate_hz: float, notch_hz: float, band: str) -> Floats | None:
    """An edge that the sampling rate cannot hold is left out."""
    from scipy.signal import butter, iirnotch  # slow to import

    sections = []
    if 0 < notch_hz < rate_hz / 2:
        sections.append(np.concatenate(iirnotch(notch_hz, _NOTCH_QUALITY, rate_hz))[None])
    for edge_hz, kind in zip(BANDS_HZ.get(band, ()), ("highpass", "lowpass"), strict=False):
        if edge_hz < rate_hz / 2:
            sections.append(butter(4, edge_hz, kind, fs=rate_hz, output="sos"))
    return np.concatenate(sections) if sections else None
