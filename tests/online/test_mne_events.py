"""MNE's event file beside a FIF recording."""

import mne
import numpy as np
import pytest

from bbci_online import read_recording


def saved(folder, events_name, samples, annotations=None):
    info = mne.create_info(["O1", "O2"], 100.0, "eeg")
    raw = mne.io.RawArray(
        np.random.default_rng(0).normal(0, 1e-5, (2, 900)), info, first_samp=250, verbose="error"
    )
    raw.set_annotations(annotations).save(folder / "s1_raw.fif", verbose="error")
    mne.write_events(folder / events_name, np.array([[at, 0, 3] for at in samples]), verbose="error")
    return read_recording(folder / "s1_raw.fif")


@pytest.mark.parametrize("name", ["s1-eve.fif", "s1_raw-eve.fif", "s1_eve.fif"])
def test_its_events_count_from_the_recordings_first_sample(tmp_path, name):
    recording = saved(tmp_path, name, [300, 800])
    assert (recording.markers, recording.warnings) == (((50, "3"), (550, "3")), ())


def test_events_outside_the_recording_are_named(tmp_path):
    recording = saved(tmp_path, "s1-eve.fif", [100, 300])
    assert recording.markers == ((50, "3"),) and "1 events of s1-eve.fif lie outside" in recording.warnings[0]


def test_a_recording_with_its_own_events_keeps_just_those(tmp_path):
    recording = saved(tmp_path, "s1-eve.fif", [300], mne.Annotations([1.0], [0], ["left"]))
    assert recording.markers == ((100, "left"),) and "s1-eve.fif is not read" in recording.warnings[0]
