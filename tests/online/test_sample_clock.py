"""The sample clock, for a whole file and for the stamps so far."""

import numpy as np
import pytest

from bbci_online.eeg.channels import Channel
from bbci_online.eeg.clock.findings import clock_warnings
from bbci_online.eeg.clock.fit import fit_clock
from bbci_online.eeg.clock.placement import place_events
from bbci_online.eeg.source import Source
from bbci_online.recording.journal import read_run
from support.data import real
from support.streams import arrival_stamps, through_a_run

RATE = 250
TRUE = 1000 + np.arange(60 * RATE) / RATE
CUES = np.arange(11 * RATE, 58 * RATE, 317)


def offline(stamps, times_s, rate_hz=RATE):
    fit = fit_clock(stamps, rate_hz)
    told = clock_warnings(fit, fit.gaps, len(stamps), rate_hz, "It")
    return np.array(list(place_events(fit, times_s))), fit.gaps, told


def live(stamps, times_s, path, rate_hz=RATE):
    source = Source("amp", (Channel("C3"),), rate_hz)
    markers = [(time_s, "cue", "cues") for time_s in times_s]
    run = through_a_run(source, np.ones((len(stamps), 1), np.float32) / 2, stamps, markers, path)
    return np.array([marker.sample for marker in read_run(path).markers]), run.timeline.gaps


@pytest.mark.parametrize(
    ("how", "slack"),
    [
        ({"burst": 50, "shared": True}, 0),
        ({"burst": 12, "jitter_s": 0.01}, 1),
        ({"burst": 1, "jitter_s": 0.004}, 1),
        ({"burst": 60, "jitter_s": 0.03, "shared": True}, 3),
    ],
)
def test_bursts_and_jitter_move_no_marker_and_are_no_gaps(how, slack, tmp_path):
    stamps = arrival_stamps(TRUE, np.random.default_rng(0), **how)
    samples, gaps, told = offline(stamps, TRUE[CUES])
    assert np.abs(samples - CUES).max() <= slack and not gaps and not told
    samples, gaps = live(stamps, TRUE[CUES], tmp_path / "run.xdf")
    assert np.abs(samples - CUES).max() <= slack + 1 and not gaps


def test_a_burst_whose_samples_are_stamped_as_they_are_pushed_is_a_burst(tmp_path):
    stamps = arrival_stamps(TRUE, None, burst=30, shared=True) + 1e-4 * (np.arange(len(TRUE)) % 30)
    for samples, gaps, *_ in (offline(stamps, TRUE[CUES]), live(stamps, TRUE[CUES], tmp_path / "run.xdf")):
        assert np.abs(samples - CUES).max() <= 1 and not gaps


def test_a_drift_of_many_samples_is_followed(tmp_path):
    true = 1000 + np.arange(len(TRUE)) / RATE * 1.001  # 15 samples by the end
    stamps = arrival_stamps(true, np.random.default_rng(1), burst=10, jitter_s=0.003)
    assert np.abs(offline(stamps, true[CUES])[0] - CUES).max() <= 1
    assert np.abs(live(stamps, true[CUES], tmp_path / "run.xdf")[0] - CUES).max() <= 1


def test_a_stall_that_catches_up_is_told_but_is_no_loss():
    stamps = arrival_stamps(TRUE, np.random.default_rng(2), burst=10, jitter_s=0.003)
    stamps[5000:5500] = stamps[5500]
    samples, gaps, told = offline(stamps, TRUE[CUES])
    assert np.abs(samples - CUES).max() <= 1 and not gaps and "stalled 1 time" in told["stalls"]


@pytest.mark.parametrize(("lost", "jitter_s"), [(1, 0), (12, 0), (12, 0.003), (500, 0.01)])
def test_a_loss_is_found_with_its_length_and_later_markers_keep_their_place(lost, jitter_s, tmp_path):
    true = TRUE + lost / RATE * (np.arange(len(TRUE)) >= 7000)
    stamps = arrival_stamps(true, np.random.default_rng(3), burst=10, jitter_s=jitter_s)
    *from_file, told = offline(stamps, true[CUES])
    for samples, gaps in (from_file, live(stamps, true[CUES], tmp_path / "run.xdf")):
        assert np.abs(samples - CUES).max() <= 1
        assert gaps == [(pytest.approx(7000, abs=20), pytest.approx(lost / RATE, abs=0.003 + 2 * jitter_s))]
    assert "in 1 gap" in told["losses"]


def test_after_a_jump_back_the_order_of_the_markers_tells_which_pass_is_meant():
    stamps = TRUE - 20 * (np.arange(len(TRUE)) >= 7500)
    samples, gaps, told = offline(stamps, stamps[CUES])
    assert samples.tolist() == CUES.tolist() and gaps == [(7500, pytest.approx(-20))] and "jumps" in told


@pytest.mark.parametrize("stray", [np.nan, 0.0, 1e9])
def test_one_wild_stamp_is_no_gap(stray):
    stamps = TRUE.copy()
    stamps[CUES[3]] = stray
    samples, gaps, _ = offline(stamps, TRUE[CUES])
    assert samples.tolist() == CUES.tolist() and not gaps


def openbci(name):
    with np.load(real(f"stamps/openbci-{name}.npz")) as data:
        return data["samples"], data["markers"][data["markers"] < data["samples"][-1]]


def span_ms(samples, times_s):
    """Of the markers' errors about a straight line."""
    return 1000 * np.ptp(times_s - np.polyval(np.polyfit(samples, times_s, 1), samples))


def test_on_a_real_openbci_marker_errors_span_under_40_ms(tmp_path):
    stamps, times_s = openbci("steady")
    times_s = times_s[times_s > stamps[0] + 10]
    assert (
        span_ms(np.abs(stamps - times_s[:, None]).argmin(axis=1), times_s) > 150
    )  # by the stamps as they are
    *from_file, told = offline(stamps, times_s, 125)
    for samples, gaps in (from_file, live(stamps, times_s, tmp_path / "run.xdf", 125)):
        assert span_ms(samples, times_s) < 40 and not gaps
    assert not told


def test_real_stalls_and_losses_are_told_apart():
    stamps, times_s = openbci("stalls")
    samples, gaps, told = offline(stamps, times_s, 125)
    assert span_ms(samples, times_s) < 60 and not gaps and list(told) == ["stalls"]
    stamps, times_s = openbci("losses")
    _, gaps, told = offline(stamps, times_s, 125)
    missing_s = np.ptp(stamps) - len(stamps) / 125
    assert sum(gap.seconds for gap in gaps) == pytest.approx(missing_s, rel=0.15)
    assert "shorter losses may be hidden" in told["losses"]
