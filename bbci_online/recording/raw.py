"""Any recording as an MNE Raw, with the outputs of a run as channels."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bbci_online.decoding.resampling import are_alike
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.recording import Recording
from bbci_online.io.contents import Contents
from bbci_online.io.export.raw import Raw, build_raw
from bbci_online.io.reading import open_recording
from bbci_online.recording.journal import RecordedRun, is_run, read_run

_PARTS = ("raw", "control", "valid")


def to_raw(recording: Recording | str | os.PathLike[str]) -> Raw:
    """A recording, or a file that `read_recording` reads, as an `mne.io.RawArray` in volts.

    Markers are annotations, and each break is a `BAD boundary`. The file of a run also gives its
    outputs, as `misc` channels that hold each value until the next.

    Parameters
    ----------
    recording
        A `Recording`, or the path of a file.
    """
    if isinstance(recording, Recording):
        return build_raw(recording, {}, None)
    return raw_of_file(open_recording(recording))


def raw_of_file(contents: Contents) -> Raw:
    path = Path(contents.name)
    return raw_of_run(contents.load(), read_run(path, scenes=False) if is_run(path) else None, contents)


def raw_of_run(recording: Recording, run: RecordedRun | None, contents: Contents) -> Raw:
    """For a caller that has loaded the `contents`, and has read the `run` if the file holds one."""
    return build_raw(recording, dict(_outputs(run, contents)) if run else {}, contents.started)


def _outputs(run: RecordedRun, contents: Contents) -> Iterator[tuple[str, Floats]]:
    """A step's values begin at the last sample of the step, a decision's at its marker."""
    if run.model is None or run.source is None:
        return
    # The steps count from the first sample that was decoded, and so fit no other stream that is read alone.
    setup = "EEG", len(run.source.channels), run.source.rate_hz
    alike = [i for i, one in enumerate(contents.streams) if (one.type, one.channels, one.rate) == setup]
    is_first = next((i for i in alike if contents.streams[i].samples), None) in contents.chosen
    if not (is_first or (contents.samples == run.samples and contents.rate_hz == run.source.rate_hz)):
        return
    scale = 1 if are_alike(contents.rate_hz, run.model.rate_hz) else contents.rate_hz / run.model.rate_hz
    for output in run.model.outputs:
        if output.trigger is None:
            i = [each.name for each in run.model.continuous].index(output.name)
            rows = [
                (((s.step + 1) * run.model.step - 1) * scale, s.raw[i], s.control[i], s.valid)
                for s in run.steps
            ]
        else:
            rows = sorted(
                (d.sample, d.raw, d.control, d.valid) for d in run.decisions if d.output == output.name
            )
        table = np.array([(-np.inf, 0, 0, 0), *rows])
        held = np.searchsorted(table[:, 0], np.arange(contents.samples), side="right") - 1
        for column, part in enumerate(_PARTS, 1):
            yield f"{output.name}/{part}", table[held, column]
