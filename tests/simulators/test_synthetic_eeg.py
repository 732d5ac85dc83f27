import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, hilbert, sosfiltfilt, welch

from bbci_online.errors import BbciError
from bbci_simulators.signal.brain import Potential
from bbci_simulators.signal.head import Dipole
from bbci_simulators.signal.person import Person
from bbci_simulators.users.calibration import simulated_calibration
from bbci_simulators.users.user import simulated_user
from bbci_simulators.virtual import calibrate

CAP = ("Fp1", "F7", "F8", "C3", "Cz", "C4", "Pz", "PO3")
BUMP = Potential(Dipole("Pz"), lambda t: 10 * np.exp(-(((t - 0.3) / 0.05) ** 2)), 0, 0.6)


def user(profile="strong", seed=0, rate_hz=100.0, **more):
    return simulated_user(profile, seed, channels=CAP, rate_hz=rate_hz, **more)


def column(signal, name):
    return signal[..., CAP.index(name)]


def epochs(signal, recording, label, start_s=0.0, stop_s=3.5):
    at = np.array([marker.sample for marker in recording.markers if marker.label == label])
    return signal[at[:, None] + np.arange(round(100 * start_s), round(100 * stop_s))]


def power(signal, band=(8, 14)):
    sos = butter(3, band, "bandpass", fs=100, output="sos")
    return np.abs(hilbert(sosfiltfilt(sos, signal, axis=0), axis=0)) ** 2


@pytest.fixture(scope="module")
def calibration():
    return simulated_calibration(classes=("left", "right", "foot"), trials=150, channels=CAP, rate_hz=100)


def busy_user():
    person = user()
    for now_s, imagery in ((0.5, "left"), (2.0, "foot"), (4.0, None)):
        person.body.now_s = now_s
        person.body.imagine(imagery)
        person.body.look(now_s / 4, 0)
        person.body.evoke(BUMP)
        person.body.blink()
    return person


@pytest.fixture(scope="module")
def at_once():
    return busy_user().brain.read(1200)


@given(st.lists(st.integers(0, 1200), max_size=30))
def test_any_chunking_gives_the_same_samples(at_once, cuts):
    brain = busy_user().brain
    chunks = [brain.read(count) for count in np.diff([0, *sorted(cuts), 1200])]
    np.testing.assert_array_equal(np.vstack(chunks), at_once)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_seed_is_one_person_in_every_session_and_at_every_rate(seed):
    person = Person.of("strong", seed)
    spectra = []
    for session, rate_hz in ((1, 100), (2, 500)):
        signal = user(seed=seed, rate_hz=rate_hz, session=session).brain.read(200 * rate_hz)
        hz, density = welch(signal, rate_hz, nperseg=rate_hz, axis=0)
        for name, peak_hz in (("C3", person.mu_hz), ("PO3", person.alpha_hz)):
            assert hz[6 + column(density, name)[6:30].argmax()] == pytest.approx(peak_hz, abs=1.1)
        spectra.append(density[2:35])
    assert np.abs(np.log(spectra[0] / spectra[1])).mean() < 0.15


def test_sessions_and_people_differ():
    first, again, later, other = (
        user(seed=seed, session=session).brain.read(100) for seed, session in ((0, 1), (0, 1), (0, 2), (1, 1))
    )
    assert (first == again).all()
    assert not (first == later).any() and not (first == other).any()
    assert Person.of("strong", 0).mu_hz != Person.of("strong", 1).mu_hz


def test_the_background_falls_as_one_over_f_and_carries_hum_and_blinks():
    signal = user(rate_hz=500).brain.read(60_000)
    hz, density = welch(column(signal, "F7"), 500, nperseg=1000, average="median")
    clear = ((hz >= 4) & (hz <= 6)) | ((hz >= 32) & (hz <= 45))
    assert np.polyfit(np.log(hz[clear]), np.log(density[clear]), 1)[0] == pytest.approx(-1, abs=0.25)
    assert density[hz == 50] > 5 * density[hz == 45]
    slow = sosfiltfilt(butter(2, (0.5, 5), "bandpass", fs=500, output="sos"), signal, axis=0)
    assert column(slow, "Fp1").max() > 60 > 2 * column(slow, "Pz").max()


@pytest.mark.parametrize(("imagery", "above"), [("left", "C4"), ("right", "C3"), ("foot", "Cz")])
@pytest.mark.parametrize("band", [(9, 14), (18, 27)])
def test_imagery_weakens_the_rhythms_above_its_own_area(calibration, imagery, above, band):
    powers = power(calibration.signal, band)
    during, before = (epochs(powers, calibration, imagery, *span) for span in ((1.5, 3.5), (-0.5, 0)))
    change = during.mean(axis=(0, 1)) / before.mean(axis=(0, 1))
    assert CAP[change.argmin()] == above
    assert change.min() < 0.9


def test_desynchronization_takes_time_to_build_and_varies_by_trial(calibration):
    trials = column(epochs(power(calibration.signal), calibration, "left"), "C4")
    early, middle, late = (trials[:, span].mean() for span in (slice(0, 20), slice(35, 55), slice(150, 350)))
    assert early > 1.15 * middle > 1.4 * late
    assert np.log(trials[:, 150:].mean(axis=1)).std() > 0.2


def test_imagery_carries_a_slow_negativity_opposite_the_hand(calibration):
    lateral = column(calibration.signal, "C3") - column(calibration.signal, "C4")
    left, right = (
        epochs(lateral, calibration, side, 1, 3).mean() - epochs(lateral, calibration, side, -0.5, 0).mean()
        for side in ("left", "right")
    )
    assert left > 2 and right < -2


def test_without_control_the_eeg_does_not_depend_on_any_intention():
    idle, trying = user("none"), user("none")
    trying.body.imagine("left")
    trying.body.evoke(BUMP)
    np.testing.assert_array_equal(idle.brain.read(300), trying.brain.read(300))


def test_a_potential_has_its_size_at_its_time_and_place():
    idle, surprised = user(), user()
    surprised.body.now_s = 1.0
    surprised.body.evoke(BUMP, after_s=0.5)
    difference = surprised.brain.read(300) - idle.brain.read(300)
    assert np.unravel_index(difference.argmax(), difference.shape) == (180, CAP.index("Pz"))
    assert difference.max() == pytest.approx(10, abs=0.01)


def test_feedback_shifts_the_rhythms_unless_the_shift_is_zero():
    def alpha(has_feedback, shift):
        person = user(shift=shift)
        person.body.begin(has_feedback=has_feedback)
        return column(power(person.brain.read(3000)), "PO3").mean()

    assert alpha(True, 1) < 0.6 * alpha(False, 1)
    assert alpha(True, 0) == alpha(False, 1)


def test_the_eyes_follow_the_eye_calibration():
    recording = calibrate("eyes", user())

    def mean(task, name):
        return column(epochs(recording.signal, recording, f"eyes/{task}", 0.6, 1.1), name).mean()

    assert mean("right", "F8") - mean("left", "F8") > 40
    assert mean("right", "F7") - mean("left", "F7") < -40
    assert mean("up", "Fp1") - mean("down", "Fp1") > 40
    assert np.ptp(column(epochs(recording.signal, recording, "eyes/blink", 0, 1), "Fp1"), axis=1).min() > 80


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"profile": "strnog"}, "Did you mean 'strong'"),
        ({"rate_hz": 99}, "100 to 2000 Hz"),
        ({"rate_hz": float("nan")}, "100 to 2000 Hz"),
        ({"seed": -1}, "0 or more"),
        ({"shift": float("inf")}, "0 to 5"),
    ],
)
def test_a_user_that_cannot_be_is_refused(arguments, message):
    with pytest.raises(BbciError, match=message):
        user(**arguments)
