import pytest

from bbci_online.acquisition.lsl.clock_offset import ClockOffset

TRIP_S = 0.0004


def offsets(*measurements):
    """Each is the true offset and a delay on the way there, as a sender would meet them."""
    offset, found = ClockOffset(), []
    for true_s, delay_s in measurements:
        offset.add(true_s + delay_s / 2, TRIP_S + abs(delay_s))
        found.append(offset.seconds)
    return found


@pytest.mark.parametrize("delay_s", [0.09, -0.09])
def test_a_measurement_that_a_cut_link_held_up_moves_nothing(delay_s):
    assert offsets((1000, 0), (1000, delay_s), (1000, 0)) == pytest.approx([1000] * 3, abs=1e-9)


def test_drift_and_a_jump_are_followed_and_a_bad_first_measurement_is_mended():
    found = offsets((5, 0.2), (5, 0), (5.001, 0), (-70, 0.002))
    assert found == pytest.approx([5.1, 5, 5.001, -70], abs=0.0021)
    assert found[1:3] == pytest.approx([5, 5.001], abs=1e-9)
