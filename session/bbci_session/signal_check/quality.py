"""Which electrodes need attention, judged from a few seconds of signal."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from bbci_online.eeg.arrays import Floats

JUDGED_S = 4.0
FLAT_UV = 0.5  # standard deviation
CLIPPED_SHARE = 0.03  # of samples that repeat the channel's largest or smallest value
CLIPPED_SPAN_UV = 50.0  # a small signal repeats its extremes merely because it is quantized
NOISE_BAND_HZ = (5.0, 40.0)  # above blinks and drift, below the mains
NOISY_RATIO = 3.5  # RMS in that band, against the median channel
NOISY_UV = (20.0, 80.0)  # less than the first is never noisy, more than the second always
MAINS_HZ = (50.0, 60.0)
MAINS_UV = 20.0  # RMS of the line, above the spectrum around it


class ChannelVerdict(StrEnum):
    GOOD = "good"
    FLAT = "flat"
    CLIPPED = "clipped"
    NOISY = "noisy"
    MAINS = "mains"


REMEDIES = {
    ChannelVerdict.FLAT: "no signal: check the lead and the plug",
    ChannelVerdict.CLIPPED: "at the amplifier's limit: reseat it, or lower the gain",
    ChannelVerdict.NOISY: "poor contact or tense muscles: add gel",
    ChannelVerdict.MAINS: "hum: lower the impedance, check the ground",
}


@dataclass(frozen=True, slots=True)
class SignalQuality:
    """One entry, or one column, for each channel."""

    verdicts: list[ChannelVerdict]
    rms_uv: Floats  # in the noise band
    mains_uv: Floats
    frequencies_hz: Floats
    density: Floats  # (frequencies, channels) in µV²/Hz

    def faults(self, names: Sequence[str]) -> dict[ChannelVerdict, list[str]]:
        """The names of the channels that have each fault that occurs."""
        pairs = list(zip(names, self.verdicts, strict=True))
        return {
            fault: found
            for fault in REMEDIES
            if (found := [name for name, verdict in pairs if verdict is fault])
        }


def assess(samples: Floats, rate_hz: float) -> SignalQuality:
    """Judge (samples, channels) in microvolts. A channel that sends NaN or infinity counts as flat."""
    is_finite = np.isfinite(samples).all(axis=0)
    signal = np.where(is_finite, samples, 0.0).astype(float)
    frequencies, density = _spectra(signal, rate_hz)
    low, high = NOISE_BAND_HZ
    rms = np.sqrt(density[(frequencies >= low) & (frequencies <= high)].sum(axis=0) * frequencies[1])
    mains = np.max([_line_uv(frequencies, density, line_hz) for line_hz in MAINS_HZ], axis=0)
    is_flat = signal.std(axis=0) < FLAT_UV
    typical = np.inf if is_flat.all() else np.median(rms[~is_flat])
    tests = {
        ChannelVerdict.FLAT: is_flat,
        ChannelVerdict.CLIPPED: _is_clipped(signal),
        ChannelVerdict.NOISY: rms > np.clip(NOISY_RATIO * typical, *NOISY_UV),
        ChannelVerdict.MAINS: mains > MAINS_UV,
    }
    verdicts = [
        next((verdict for verdict, fails in tests.items() if fails[column]), ChannelVerdict.GOOD)
        for column in range(signal.shape[1])
    ]
    return SignalQuality(verdicts, rms, mains, frequencies, density)


def _spectra(signal: Floats, rate_hz: float) -> tuple[Floats, Floats]:
    from scipy.signal import welch  # slow to import

    length = min(len(signal), max(2, round(rate_hz)))
    # The median of the segments, so that one blink or swallow condemns no electrode.
    frequencies, density = welch(signal, rate_hz, nperseg=length, axis=0, average="median")
    return frequencies, density


def _line_uv(frequencies: Floats, density: Floats, line_hz: float) -> Floats:
    distance = np.abs(frequencies - line_hz)
    line, around = density[distance <= 2], density[(distance > 2) & (distance <= 7)]
    if not len(line) or not len(around):
        return np.zeros(density.shape[1])
    excess = (line - np.median(around, axis=0)).sum(axis=0) * frequencies[1]
    return np.asarray(np.sqrt(np.maximum(excess, 0)))


def _is_clipped(signal: Floats) -> Floats:
    top, bottom = signal.max(axis=0), signal.min(axis=0)
    stuck = (signal[1:] == signal[:-1]) & ((signal[1:] == top) | (signal[1:] == bottom))
    return np.asarray((stuck.mean(axis=0) > CLIPPED_SHARE) & (top - bottom > CLIPPED_SPAN_UV))
