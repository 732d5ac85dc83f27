"""Blocks: stretches of a minute or so in which one condition holds."""

from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from bbci_calibration.data.classes import Classes, class_of
from bbci_calibration.data.events import Events, Instants, LeftOut
from bbci_calibration.data.signals import Signals
from bbci_online.decoding.adaptation import PAUSE, RESUME
from bbci_online.eeg.arrays import Integers
from bbci_online.eeg.markers import TRIAL_ENDS, Marker, normal_label
from bbci_online.eeg.recording import Recording

WINDOWS = 30  # of each block, so that a long one counts no more than a short one
_HOP_MS = 500.0


class Blocks(NamedTuple):
    """The blocks, each placed at the start of its first window."""

    events: Events
    stops: Instants  # (blocks × WINDOWS,): where the windows end. A short block repeats some.
    spoiled: float  # the share of all possible windows that touch a break or a bad stretch


def marked_by_name(recording: Recording, classes: Classes) -> Recording:
    """A recording with no marker of any class is one block of the class that its file name matches."""
    if all(class_of(label, classes) is None for label in {marker.label for marker in recording.markers}):
        path = PurePath(recording.name)
        for name in (name for name in (path.stem, path.name) if class_of(name, classes) is not None):
            return replace(recording, markers=(Marker(0, name), *recording.markers))
    return recording


def find_blocks(signals: Signals, classes: Classes, samples: int) -> Blocks:
    """Windows of `samples`, spread evenly over the usable signal of each block."""
    found: list[tuple[int, int, Integers]] = []
    left_out, are_whole, hop = [], [], signals.samples(_HOP_MS)
    for run, recording in enumerate(signals.recordings):
        for label, spans in _spans(recording, classes):
            ends = np.concatenate([np.arange(start + samples, stop + 1, hop) for start, stop in spans])
            are_whole.append(signals.are_whole(Instants(np.full(len(ends), run), ends), samples))
            ends = ends[are_whole[-1]]
            if len(ends):
                found.append((run, label, ends[np.linspace(0, len(ends) - 1, WINDOWS).round().astype(int)]))
            else:
                time_s, name = spans[0][0] / signals.rate_hz, list(classes)[label]
                left_out.append(LeftOut(recording.name, time_s, name, "no whole window fits"))
    runs, labels = (np.array([block[field] for block in found], int) for field in (0, 1))
    stops = np.array([block[2] for block in found], int).reshape(-1, WINDOWS)
    events = Events(Instants(runs, stops[:, 0] - samples), labels, tuple(left_out))
    spoiled = 1 - float(np.concatenate(are_whole).mean()) if found else 1.0
    return Blocks(events, Instants(np.repeat(runs, WINDOWS), stops.ravel()), spoiled)


def _spans(recording: Recording, classes: Classes) -> list[tuple[int, list[tuple[int, int]]]]:
    """Each block's class, and from where to where it holds.

    Markers of one class in a row make one block. Their signal is alike, and must stay on one side of a fold.
    """
    labels = {label: class_of(label, classes) for label in {marker.label for marker in recording.markers}}
    blocks: list[tuple[int, list[tuple[int, int]]]] = []
    start: int | None = None  # of the span that is open
    is_paused, end = False, len(recording.signal)
    for at, text in recording.markers:
        label, name = labels[text], normal_label(text)
        if label is not None:
            if blocks and blocks[-1][0] == label and start is not None:
                continue
            if start is not None:
                blocks[-1][1].append((start, at))
            if not blocks or blocks[-1][0] != label:
                blocks.append((label, []))
            start, is_paused = at, False
        elif name in (PAUSE, *TRIAL_ENDS):
            if start is not None:
                blocks[-1][1].append((start, at))
            start, is_paused = None, name == PAUSE and start is not None
        elif name == RESUME and is_paused:
            start, is_paused = at, False
    if start is not None:
        blocks[-1][1].append((start, end))
    return blocks
