import numpy as np
import pytest
from scipy.signal import welch

from bbci_calibration import train
from bbci_online.errors import BbciError
from bbci_simulators import simulated_calibration, simulated_user

SMALL = {"channels": 8, "rate_hz": 100.0}


def power_db(profile, seed, **when):
    signal = simulated_user(profile, seed, channels=["C3", "C4"], rate_hz=100, **when).brain.read(20_000)
    hz, density = welch(signal, 100, axis=0)
    return 10 * np.log10(density[(hz >= 8) & (hz <= 26)].sum(axis=0))


def test_typical_people_validate_near_70_percent_and_differ_widely():
    calibrations = (simulated_calibration("typical", seed, channels=16, rate_hz=100) for seed in range(5))
    accuracies = [train(calibration, method="csp").accuracy for calibration in calibrations]
    assert 0.63 < np.mean(accuracies) < 0.77
    assert min(accuracies) < 0.6 and max(accuracies) > 0.8


def test_only_the_typical_user_changes_from_day_to_day():
    def change_db(profile, **when):
        days = [[power_db(profile, seed, session=each, **when) for seed in range(16)] for each in (0, 1)]
        return np.sqrt(np.mean(np.subtract(*days) ** 2))

    assert 0.9 < change_db("typical") < 1.8  # real people: 1.3
    assert change_db("typical", day=3) < 0.5
    assert change_db("average") < 0.5


@pytest.mark.parametrize(
    ("profile", "sample"),
    [("strong", 11.253855), ("average", 15.366425), ("weak", 18.55663), ("none", 22.573635)],
)
def test_the_other_users_keep_the_eeg_of_release_1_0_0(profile, sample):
    recording = simulated_calibration(profile, 3, trials=4, session=2, shift=1.0, **SMALL)
    assert recording.signal[2000, 3] == pytest.approx(sample, abs=1e-4)


def test_a_day_is_a_whole_number():
    with pytest.raises(BbciError, match="day must be a whole number"):
        simulated_user("typical", day=-1)
