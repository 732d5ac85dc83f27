import numpy as np
import pytest

from bbci_online.eeg.positions import HEAD_RADIUS_M, flat_positions, has_position, positions, standard_name


def test_the_flat_map_follows_the_percentages_of_the_10_20_system():
    expected = {"Cz": (0, 0), "C3": (-0.4, 0), "T8": (0.8, 0), "Fpz": (0, 0.8), "Pz": (0, -0.4)}
    assert flat_positions(list(expected)) == pytest.approx(np.array(list(expected.values())), abs=0.005)


def test_electrodes_are_found_however_they_are_spelled():
    places = positions(["FC5", "Fc5.", "EEG FC5-REF", "T7", "t3-le"])
    assert (places[:3] == places[0]).all() and (places[3] == places[4]).all()
    assert np.linalg.norm(places, axis=1) == pytest.approx(HEAD_RADIUS_M, rel=1e-3)
    assert [standard_name(name) for name in ("Fcz.", "t3", "M1", "A17")] == ["FCz", "T7", "M1", "A17"]


def test_an_unknown_name_has_no_position():
    assert not has_position("A1")
    assert np.isnan(flat_positions(["A1", "Cz"])).tolist() == [[True, True], [False, False]]
    assert positions([]).shape == (0, 3)
