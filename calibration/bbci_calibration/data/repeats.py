"""Finding EEG that was given twice. A trial that is both learned and tested flatters the estimate."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.channels import find_channels
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

_SEGMENT_S = 2.0
_BAND_HZ = (2.0, 45.0)
_MOST_CHANNELS, _MOST_MARKERS, _PROBES = 4, 4000, 60  # of a recording
_SAME, _ALIKE = 0.7, 0.5  # the agreement of phases; that of unrelated EEG scatters by 0.1 about 0
_LEAST_REPEATS = 3
_SHARE_WITHIN = 0.25  # of one recording's probes


def check_not_repeated(recordings: Sequence[Recording], channels: Sequence[str]) -> None:
    """Refuse recordings that share trials, even if one is cropped, rounded, rescaled or labelled anew.

    The signal after some markers is compared with that after all others, by the phases of its spectrum.
    These survive an export, and mains hum or a strong rhythm holds only a few of them.
    """
    some = channels[:: -(-len(channels) // _MOST_CHANNELS)]
    length = round(_SEGMENT_S * recordings[0].rate_hz)
    starts = [_starts(recording, length) for recording in recordings]
    runs, samples = np.repeat(np.arange(len(starts)), list(map(len, starts))), np.concatenate(starts)
    if not len(samples):
        return
    every = np.vstack([_phases(each, some, at, length) for each, at in zip(recordings, starts, strict=True)])
    for run, recording in enumerate(recordings):
        if not len(probes := starts[run][:: 1 + len(starts[run]) // _PROBES]):
            continue
        # An export may round a marker to the next sample.
        shifted = (_phases(recording, some, probes + shift, length) for shift in (-1, 0, 1))
        agreement = np.max([phases @ every.T for phases in shifted], axis=0)
        agreement[(runs == run) & (np.abs(probes[:, None] - samples) < length)] = 0
        # What resembles many trials is a stimulus artifact, not a copy.
        is_copy = (agreement.max(axis=1) > _SAME) & ((agreement > _ALIKE).sum(axis=1) <= len(recordings) + 1)
        for other, count in Counter(runs[agreement[is_copy].argmax(axis=1)].tolist()).items():
            if other != run and count >= _LEAST_REPEATS:
                raise BbciError(
                    f"{recording.name} and {recordings[other].name} are the same recording, whole or in "
                    "part. Give it once."
                )
            if other == run and count >= max(_LEAST_REPEATS, _SHARE_WITHIN * len(probes)):
                raise BbciError(f"{recording.name} holds the same trials twice. Use the original recording.")


def _starts(recording: Recording, length: int) -> Integers:
    samples: Integers = np.unique(np.array([marker.sample for marker in recording.markers], int))
    samples = samples[(samples >= 1) & (samples + length < len(recording.signal))]
    return samples[:_MOST_MARKERS]


def _phases(recording: Recording, channels: Sequence[str], starts: Integers, length: int) -> Floats:
    """A unit vector for each segment, such that a product of two is the mean cosine between their phases."""
    columns = find_channels(channels, recording.channels, recording.name)
    bins = np.arange(length // 2 + 1)
    bins = bins[(_BAND_HZ[0] * _SEGMENT_S <= bins) & (bins <= _BAND_HZ[1] * _SEGMENT_S)]
    phases, taper = np.zeros((len(starts), len(bins) * len(columns)), np.complex64), np.hanning(length)
    for row, start in enumerate(starts):
        segment = recording.signal[start : start + length, columns].astype(float).T
        if np.abs(segment).max() < 1e15:
            spectrum = np.fft.rfft(taper * (segment - segment[:, :1]))[:, bins].ravel()
            phases[row] = spectrum / (np.abs(spectrum) + 1e-30) / np.sqrt(len(spectrum))
    return phases.view(np.float32)
