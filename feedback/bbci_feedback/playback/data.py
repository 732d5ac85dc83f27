"""What there is to watch in a file: scenes, curves and markers, by time."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from bbci_feedback.rules import Scene
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import Marker
from bbci_online.errors import BbciError
from bbci_online.recording.journal import RecordedRun, is_run, read_run

MAX_CURVES = 8
EEG_RATE_HZ = 100  # at least; the window has no room for more


@dataclass(frozen=True, slots=True)
class PlaybackData:
    """Times are seconds of signal from the first sample."""

    duration_s: float
    names: list[str]  # of the curves: the continuous outputs, or where there are none, some EEG channels
    times: Floats
    curves: Floats  # (times, names); NaN where an output was invalid
    is_eeg: bool
    markers: list[tuple[float, str]]  # with the operator's changes and notes
    scenes: list[tuple[float, str, Scene]] = field(default_factory=list)

    def scene_at(self, time_s: float) -> tuple[str, Scene] | None:
        """The game and the scene that were on screen."""
        index = bisect_right(self.scenes, time_s, key=lambda entry: entry[0])
        return self.scenes[index - 1][1:] if index else None

    def markers_within(self, start_s: float, stop_s: float) -> list[tuple[float, str]]:
        first, last = (
            bisect_right(self.markers, edge, key=lambda entry: entry[0]) for edge in (start_s, stop_s)
        )
        return self.markers[first:last]


def load_playback(path: Path) -> PlaybackData:
    run = read_run(path) if is_run(path) else None
    if run and not run.samples:
        raise BbciError(f"{path} holds no samples, so there is nothing to show. Choose another run.")
    if not run:
        return _of_eeg(path, None)
    if not (run.model and run.model.continuous and run.steps):
        return _of_eeg(path, run)
    outputs = run.model.continuous[:MAX_CURVES]
    curves = np.array([step.control for step in run.steps])[:, :MAX_CURVES]
    curves[[not step.valid for step in run.steps]] = np.nan
    times = np.array([step.time for step in run.steps])
    names = [f"{output.name}: {output.classes[0]} − / {output.classes[1]} +" for output in outputs]
    markers = _timed(run.markers, run.samples / run.duration_s, run)
    return PlaybackData(run.duration_s, names, times, curves, False, markers, run.scenes)


def _of_eeg(path: Path, run: RecordedRun | None) -> PlaybackData:
    from bbci_online.io.reading import read_recording

    recording = read_recording(path)
    eeg = [index for index, kind in enumerate(recording.kinds) if kind == "eeg"]
    eeg = eeg or list(range(len(recording.channels)))
    chosen = eeg[:: -(-len(eeg) // MAX_CURVES)]
    stride = max(1, int(recording.rate_hz // EEG_RATE_HZ))
    curves = recording.signal[::stride, chosen].astype(float)
    return PlaybackData(
        recording.duration_s,
        [recording.channels[index] for index in chosen],
        np.arange(len(curves)) * stride / recording.rate_hz,
        np.where(np.isfinite(curves), curves, np.nan),
        True,
        _timed(recording.markers, recording.rate_hz, run),
        run.scenes if run else [],
    )


def _timed(markers: Sequence[Marker], rate_hz: float, run: RecordedRun | None) -> list[tuple[float, str]]:
    timed = [(marker.sample / rate_hz, marker.label) for marker in markers]
    if run:
        timed += [(entry["time"], f"note: {entry['text']}") for entry in run.of_kind("note")]
        for entry in run.of_kind("set"):
            timed.append(
                (entry["time"], " ".join(f"{name}={value}" for name, value in entry["changes"].items()))
            )
    return sorted(timed, key=lambda entry: entry[0])
