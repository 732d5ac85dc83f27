"""Bringing the other signals of an EDF, BDF or GDF file to the rate of its EEG."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.positions import has_position

_MOST_CHANGES = 0.25  # for each sample at the new rate; a line that changes more often is analog


def eeg_record_samples(channels: Sequence[Channel], record_samples: Sequence[int]) -> int:
    """How many samples a record has of the EEG.

    Such files seldom declare types, so channels that are named for a place on the scalp count first.
    """
    counts = list(zip(channels, record_samples, strict=True))
    eeg = [(each, count) for each, count in counts if each.kind == "eeg"]
    placed = [(each, count) for each, count in eeg if has_position(each.name)]
    votes = Counter(count for _, count in placed or eeg or counts)
    return max(votes, key=lambda count: (votes[count], count))


def resampled(values: Floats, samples: int, is_trigger: bool) -> Floats:
    """One channel's `values` as `samples` that span the same time."""
    if len(values) == samples:
        return values
    if is_trigger:
        return _with_every_pulse(values, samples)
    from scipy.signal import resample_poly

    return np.asarray(resample_poly(values, samples, len(values), padtype="mean"))


def _with_every_pulse(values: Floats, samples: int) -> Floats:
    """Every level lasts at least one sample, so a pulse that fell between two is kept."""
    starts = np.flatnonzero(np.diff(values, prepend=np.nan))
    if len(starts) > _MOST_CHANGES * samples:
        edges, rest = np.arange(samples) * len(values) // samples, np.median(values)
        highs, lows = np.maximum.reduceat(values, edges), np.minimum.reduceat(values, edges)
        return np.where(highs - rest >= rest - lows, highs, lows)
    order = np.arange(len(starts))
    slots = np.maximum.accumulate(np.rint(starts * samples / len(values)) - order) + order
    return values[starts[np.searchsorted(slots, np.arange(samples), side="right") - 1]]
