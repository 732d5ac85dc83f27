"""Choosing the channels to learn from, without looking at labels."""

from collections.abc import Sequence

import numpy as np

from bbci_calibration.data.epochs import ARTIFACT_BAND, band_pass
from bbci_online.decoding.filters import causal_filter
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import find_channels, normal_name
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

Names = str | Sequence[str]  # of channels; in one text, separated by commas

FLAT, NOISY = 1e-4, 50.0  # times the power of the median channel
LARGEST_UV = 1e15  # NaN fails a comparison with it too
SMALL_CAP = 8  # channels
_PROBES, _PROBE_S = 40, 2.0


def choose_channels(
    cued: Sequence[Recording],
    uncued: Sequence[Recording],
    use: Names | None,
    bad: Names | None,
    keeps_noisy: bool,
) -> tuple[tuple[str, ...], dict[str, tuple[str, ...]], dict[str, str]]:
    """The channels to learn from, the good ones of each kind, and what is wrong with each that is left out.

    The parameters are those of `Signals`.
    """
    eeg = shared_channels([*cued, *uncued])
    if not eeg:
        raise BbciError("No EEG channel is in every recording. Correct the names with --channels.")
    marked = {normal_name(name): "marked bad in the file" for each in cued for name in each.bad_channels}
    marked |= {normal_name(name): "named as bad" for name in _named("--bad", bad, cued)}
    faults = {name: marked[normal_name(name)] for name in eeg if normal_name(name) in marked}
    if len(faults) == len(eeg):
        raise BbciError("Every EEG channel is marked or named as bad. Check the file, and --bad.")
    for name, fault in measured_faults(cued, tuple(name for name in eeg if name not in faults)).items():
        if fault != "noisy" or not keeps_noisy or len(eeg) > SMALL_CAP:
            faults[name] = fault
    good = {"eeg": tuple(name for name in eeg if name not in faults)}
    if not good["eeg"]:
        raise BbciError("No channel holds a signal. Check the amplifier, and record again.")
    for kind in ("eog", "emg"):
        unmarked = [name for name in shared_channels(cued, kind) if normal_name(name) not in marked]
        good[kind] = tuple(name for name in unmarked if not measured_faults(cued, (name,)))
    wanted = _wanted(_named("--use", use, cued), eeg)
    faults = {name: faults[name] for name in wanted if name in faults}
    if len(faults) == len(wanted):
        listed = ", ".join(f"{name} ({fault})" for name, fault in faults.items())
        raise BbciError(f"Every channel of --use is left out: {listed}. Name others.")
    return tuple(name for name in wanted if name not in faults), good, faults


def shared_channels(recordings: Sequence[Recording], kind: str = "eeg") -> tuple[str, ...]:
    """The channels of a kind that all the recordings have."""
    first = recordings[0]
    channels = tuple(name for name, its in zip(first.channels, first.kinds, strict=True) if its == kind)
    for other in recordings[1:]:
        present = {
            normal_name(name) for name, its in zip(other.channels, other.kinds, strict=True) if its == kind
        }
        channels = tuple(name for name in channels if normal_name(name) in present)
    return channels


def _named(flag: str, names: Names | None, recordings: Sequence[Recording]) -> list[str]:
    """The channels that the user means, as the recordings spell them."""
    words = [word.strip() for word in (names.split(",") if isinstance(names, str) else names or ())]
    known = list(recordings[0].channels)
    for recording in recordings[1:]:
        seen = set(map(normal_name, known))
        known += [name for name in recording.channels if normal_name(name) not in seen]
    try:
        return [known[find_channels([word], known, recordings[0].name)[0]] for word in words if word]
    except BbciError as error:
        raise BbciError(f"{flag} names an unknown channel. {error}") from error


def _wanted(use: list[str], eeg: tuple[str, ...]) -> tuple[str, ...]:
    if others := [name for name in use if name not in eeg]:
        raise BbciError(f"{others[0]} is not an EEG channel of every recording. Leave it out of --use.")
    return tuple(name for name in eeg if name in use or not use)


def measured_faults(recordings: Sequence[Recording], channels: tuple[str, ...]) -> dict[str, str]:
    """Each channel whose signal is bad in one of the recordings, with what is wrong with it."""
    bad: dict[str, str] = {}
    for recording in recordings:
        bad = _faults(_probes(recording, channels), channels, recording.rate_hz) | bad
    return bad


def _probes(recording: Recording, channels: tuple[str, ...]) -> Floats:
    """Stretches from all over a recording, (stretches, samples, channels)."""
    columns = find_channels(channels, recording.channels, recording.name)
    length = min(len(recording.signal), round(_PROBE_S * recording.rate_hz))
    starts = np.linspace(0, len(recording.signal) - length, _PROBES).astype(int)
    clean = [start for start in starts if not recording.is_marked_bad(start, start + length)] or starts
    return np.stack([recording.signal[start : start + length, columns] for start in clean]).astype(float)


def _faults(probes: Floats, channels: tuple[str, ...], rate_hz: float) -> dict[str, str]:
    is_number = np.abs(probes).max(axis=1) < LARGEST_UV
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
