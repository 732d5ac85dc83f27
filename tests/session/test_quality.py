import numpy as np
import pytest

from bbci_online.io.reading import read_recording
from bbci_session.signal_check.display_filters import filtered
from bbci_session.signal_check.quality import JUDGED_S, ChannelVerdict, assess
from support.data import real
from support.models import noise

RATE = 250.0
TIME = np.arange(round(JUDGED_S * RATE)) / RATE


def sine(hz, rms_uv):
    return rms_uv * np.sqrt(2) * np.sin(2 * np.pi * hz * TIME)


@pytest.mark.parametrize(
    ("spoil", "verdict"),
    [
        (lambda x: 0 * x + 187_500, ChannelVerdict.FLAT),
        (lambda x: np.where(TIME > 3, np.nan, x), ChannelVerdict.FLAT),
        (lambda x: np.minimum(x + sine(0.5, 300), 350), ChannelVerdict.CLIPPED),
        (lambda x: 8 * x, ChannelVerdict.NOISY),
        (lambda x: x + sine(50, 30), ChannelVerdict.MAINS),
        (lambda x: x + sine(60, 30), ChannelVerdict.MAINS),
        (lambda x: x + sine(50, 5), ChannelVerdict.GOOD),
        (lambda x: x + 100_000 + 50 * TIME, ChannelVerdict.GOOD),
        (lambda x: x + 400 * np.exp(-(((TIME - 2) / 0.08) ** 2)), ChannelVerdict.GOOD),
        (lambda x: np.round(x / 8), ChannelVerdict.GOOD),
    ],
    ids=["railed", "nan", "clipped", "noisy", "50Hz", "60Hz", "faint-hum", "offset", "blink", "quantized"],
)
def test_a_planted_fault_is_named_and_the_other_channels_stay_good(spoil, verdict):
    signal = noise(len(TIME)).astype(float)
    signal[:, 3] = spoil(signal[:, 3])
    assert assess(signal, RATE).verdicts == [ChannelVerdict.GOOD] * 3 + [verdict] + [ChannelVerdict.GOOD] * 4


def test_amplitudes_are_in_microvolts_rms():
    quality = assess(np.column_stack([sine(12, 7), sine(50, 30)]), RATE)
    assert quality.rms_uv == pytest.approx([7, 0], rel=0.2, abs=0.1)  # the median suits noise, not sines
    assert quality.mains_uv == pytest.approx([0, 30], rel=0.2, abs=0.1)


def test_a_cap_that_is_bad_everywhere_does_not_pass_as_typical():
    assert set(assess(30 * noise(len(TIME)), RATE).verdicts) == {ChannelVerdict.NOISY}
    assert assess(np.zeros((400, 2)), 100).faults(["C3", "C4"]) == {ChannelVerdict.FLAT: ["C3", "C4"]}


def test_clean_real_eeg_raises_no_alarm():
    recording = read_recording(real("physionet/S001R06.edf"))
    stretches = recording.signal[: 20 * 640].reshape(20, 640, -1)
    assert {verdict for stretch in stretches for verdict in assess(stretch, 160).verdicts} == {
        ChannelVerdict.GOOD
    }


@pytest.mark.parametrize(
    ("notch_hz", "band", "kept"), [(0, "", {3, 10, 50}), (50, "", {3, 10}), (0, "8 to 13 Hz", {10})]
)
def test_the_filters_of_the_picture_keep_what_they_name(notch_hz, band, kept):
    frequencies = np.array([3, 10, 50])
    waves = np.sin(2 * np.pi * np.arange(2000)[:, None] / 250 * frequencies)
    gains = filtered(waves, 250, notch_hz, band)[1000:].std(axis=0) * np.sqrt(2)
    assert set(frequencies[gains > 0.8]) == set(frequencies[gains > 0.05]) == kept
