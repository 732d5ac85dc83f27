"""Finding channels that are of no use, without looking at labels."""

from collections.abc import Sequence

import numpy as np

from bbci_calibration.methods.artifacts import ARTIFACT_BAND
from bbci_calibration.methods.epochs import band_pass
from bbci_online.decoding.filters import causal_filter
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import find_channels
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

FLAT, NOISY = 1e-4, 50.0  # times the power of the median channel
_PROBES, _PROBE_S = 40, 2.0


def bad_channels(recordings: Sequence[Recording], channels: tuple[str, ...]) -> dict[str, str]:
    """Each channel that is bad in one of the recordings, with what is wrong with it."""
    bad: dict[str, str] = {}
    for recording in recordings:
        bad = _faults(_probes(recording, channels), channels, recording.rate_hz) | bad
    if len(bad) == len(channels):
        raise BbciError("No channel holds a signal. Check the amplifier, and record again.")
    return {name: bad[name] for name in channels if name in bad}


def _probes(recording: Recording, channels: tuple[str, ...]) -> Floats:
    """Stretches from all over a recording, (stretches, samples, channels)."""
    columns = find_channels(channels, recording.channels, recording.name)
    length = min(len(recording.signal), round(_PROBE_S * recording.rate_hz))
    starts = np.linspace(0, len(recording.signal) - length, _PROBES).astype(int)
    return np.stack([recording.signal[start : start + length, columns] for start in starts]).astype(float)


def _faults(probes: Floats, channels: tuple[str, ...], rate_hz: float) -> dict[str, str]:
    is_number = np.abs(probes).max(axis=1) < 1e15
    probes = np.where(is_number[:, None], probes, 0.0)
    power = causal_filter(band_pass(ARTIFACT_BAND, rate_hz), probes - probes[:, :1], axis=1).var(axis=1)
    alive = power.any(axis=1)  # a gap in all channels is no channel's fault
    if not alive.any():
        return dict.fromkeys(channels, "flat")
    usual = np.median(power[alive], axis=0)
    typical = np.median(usual[usual > 0]) if usual.any() else 0.0
    faults, seen = {}, dict[bytes, str]()
    for column, name in enumerate(channels):
        if is_number[alive, column].mean() < 0.75:
            faults[name] = "not numbers"
        elif np.mean(power[alive, column] <= FLAT * typical) > 0.1:
            faults[name] = "flat"
        elif usual[column] > NOISY * typical:
            faults[name] = "noisy"
        elif (twin := seen.setdefault(probes[..., column].tobytes(), name)) != name:
            faults[name] = f"a copy of {twin}"
    return faults
