from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binomtest

from bbci_calibration.training import train
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_online.io.reading import read_recording
from bbci_simulators import demos
from bbci_simulators.demos.participants import RecordedParticipant
from bbci_simulators.signal.brain import MentalState
from bbci_simulators.users.user import recorded_user
from support.data import real

CLASSES = "fists=T1,feet=T2"


def cued(signal_of):
    """Trials of 4 s every 6 s, left and right in turn; `signal_of` maps -1, 0 (rest) and 1 to EEG."""
    markers, sides = [], np.zeros((12_200, 1))
    for trial in range(20):
        start = 200 + 600 * trial
        markers += [Marker(start, ("left", "right")[trial % 2]), Marker(start + 400, "cue-end")]
        sides[start : start + 400] = 2 * (trial % 2) - 1
    return Recording(signal_of(sides), tuple(f"E{n}" for n in range(30)), 100.0, tuple(markers))


def noise(sides):
    return np.random.default_rng(0).normal(size=(len(sides), 30))


def switching(user, count):
    """Changes between left and right every 2 s, and returns the samples at which that takes effect."""
    for change in range(count):
        user.brain.enter(MentalState(("left", "right")[change % 2]), 2.0 * change + 2)
    return 200 * np.arange(1, count + 1)


def test_the_eeg_is_that_of_the_intended_class():
    user = recorded_user(cued(lambda sides: noise(sides) * np.where(sides == [-1, 1, 0] * 10, 10, 1)))
    for imagery, loud in (("left", 0), ("right", 1), (None, 2), ("left", 0)):
        user.body.now_s = user.brain.samples / 100
        user.body.imagine(imagery)
        spreads = user.brain.read(1000)[100:, :3].std(axis=0)
        assert spreads[loud] > 5 * np.delete(spreads, loud).max()


def test_a_splice_leaves_no_step_and_no_dip_in_power_even_between_drifting_trials():
    user = recorded_user(cued(lambda sides: noise(sides) + np.linspace(0, 1000, len(sides))[:, None]))
    splices = switching(user, 400)
    around = user.brain.read(splices[-1] + 100)[splices[:, None] + np.arange(-20, 30)]
    for side in (around[::2], around[1::2]):
        assert np.abs(side.mean(axis=(0, 2))).max() < 0.5
        assert side.var(axis=(0, 2)).reshape(10, 5).mean(axis=1) == pytest.approx(1, abs=0.15)


def test_any_chunking_gives_the_same_splices():
    whole, chunked = (recorded_user(cued(noise), seed=3) for _ in range(2))
    for user in (whole, chunked):
        switching(user, 3)
    np.testing.assert_array_equal(
        whole.brain.read(2100), np.vstack([chunked.brain.read(7) for _ in range(300)])
    )


@pytest.fixture(scope="module")
def person():
    *earlier, last = (read_recording(real(f"physionet/S001R{run:02}.edf")) for run in (6, 10, 14))
    return train(earlier, CLASSES).model, last


def test_a_real_persons_unseen_run_steers_the_cursor(person):
    model, last = person
    assert demos.played("cursor", recorded_user(last, CLASSES), model).result["hits"] >= 20


def test_with_its_labels_shuffled_that_run_steers_nothing(person):
    model, last = person
    hits = decided = 0
    for seed in range(6):
        labels = iter(
            np.random.default_rng(seed).permutation([m.label for m in last.markers if m.label != "T0"])
        )
        markers = tuple(m if m.label == "T0" else Marker(m.sample, str(next(labels))) for m in last.markers)
        user = recorded_user(replace(last, markers=markers), CLASSES, seed)
        result = demos.played("cursor", user, model, seed, settings={"trials": 8}).result
        hits, decided = hits + result["hits"], decided + 8 - result["timeouts"]
    assert binomtest(hits, decided).pvalue > 0.05


def test_the_demo_never_splices_what_the_model_learned_from():
    path = real("physionet/S001R06.edf")
    with pytest.raises(BbciError, match="both train and test"):
        RecordedParticipant.of("cursor", [path, path], CLASSES, 0)
    single = RecordedParticipant.of("cursor", [path], CLASSES, 0)
    whole = np.vstack([single.earlier[0].signal, single.last.signal])
    np.testing.assert_array_equal(whole, read_recording(path).signal)


def test_a_recording_without_the_classes_is_refused_with_its_labels():
    with pytest.raises(BbciError, match=r"No marker is labelled 'T1'.*'left' \(10\)"):
        recorded_user(cued(noise), CLASSES)
