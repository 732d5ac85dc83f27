"""A user who is spliced from recorded responses to flashes."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bbci_online.eeg.markers import Marker
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_simulators import demos
from bbci_simulators.demos.participants import RecordedParticipant
from bbci_simulators.users.user import recorded_user
from support.data import real

WAVE = 10 * np.hanning(40)  # from 0.1 to 0.5 s, so that it overlaps the next flashes


@cache
def flashes(lapses=False):
    """A flash every 0.1 s, and after each target `WAVE` in Pz. With `lapses` half of them have none."""
    random = np.random.default_rng(0)
    signal, markers = random.normal(scale=0.5, size=(12_400, 2)) + np.array([500, -80]), []
    for onset in range(200, 12_200, 10):
        is_target = random.random() < 1 / 12
        markers.append(Marker(onset, "target" if is_target else "nontarget"))
        signal[onset + 10 : onset + 50, 0] += WAVE * (is_target and not (lapses and random.random() < 0.5))
    return Recording(signal, ("Pz", "Fz"), 100.0, tuple(markers))


def responses(user, attended, chunk=100):
    """(flashes, samples, channels), for one flash a second."""
    epochs = []
    for second, is_attended in enumerate(attended):
        user.body.now_s = float(second)
        user.body.see_flash(is_attended=is_attended)
        epochs.append(np.vstack([user.brain.read(chunk) for _ in range(100 // chunk)]))
    return np.array(epochs)


def test_only_an_attended_flash_has_the_recorded_response_free_of_its_neighbours():
    epochs = responses(recorded_user(flashes()), [True, False] * 60)
    difference = epochs[::2].mean(axis=0) - epochs[1::2].mean(axis=0)
    assert np.corrcoef(difference[:, 0], np.pad(WAVE, (10, 50)))[0, 1] > 0.93
    assert np.ptp(difference[:, 0]) == pytest.approx(10, rel=0.2)
    assert np.abs(difference[:, 1]).max() < 0.5


def test_single_responses_vary_as_they_did_in_the_recording():
    peaks = responses(recorded_user(flashes(lapses=True)), [True] * 80)[:, 25:35, 0].mean(axis=1)
    assert min(np.mean(peaks < 2), np.mean(peaks > 5)) > 0.25


def test_the_eeg_does_not_depend_on_how_it_is_read():
    whole, pieces = (responses(recorded_user(flashes()), [True, False, False] * 4, n) for n in (100, 1))
    np.testing.assert_array_equal(whole, pieces)


def test_lost_samples_stay_out_and_too_few_targets_are_refused():
    signal = flashes().signal.copy()
    signal[3000:3100] = np.nan
    assert np.isfinite(responses(recorded_user(replace(flashes(), signal=signal)), [True, False] * 50)).all()
    with pytest.raises(BbciError, match="whole flashes of 'target'"):
        recorded_user(flashes().crop(0, 900))


def test_a_real_persons_p300_writes_and_is_refused_for_imagery(tmp_path):
    paths = [real("formats/bci2000_speller.dat")]
    participant = RecordedParticipant.of("p300", paths, None, 0)
    model, _ = participant.train("p300", tmp_path / "unused.xdf")
    assert (
        demos.played("p300", participant.user(), model, settings={"text": "I need 2"}).result["typed"]
        == "I NEED 2"
    )
    with pytest.raises(BbciError, match="no recording for cursor"):
        RecordedParticipant.of("cursor", paths, None, 0)
