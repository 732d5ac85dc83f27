"""Models of workload, and of a band's power against a baseline."""

from dataclasses import replace

import numpy as np
import pytest

from bbci_calibration import band_power_model, evaluate, train
from bbci_calibration.evaluation import Workers
from bbci_calibration.reports import write_training_report
from bbci_online import BbciError, Engine, Marker, Recording, decode, load_model, to_raw
from support.data import real

CHANNELS, RATE_HZ, BLOCK = ("Fp1", "T7", "Fz", "C3", "C4", "Pz", "O1", "O2"), 100.0, 2000


def recorded(seed, blocks=12, *, effect=0.5, at="Pz", drift=0.0, gain=1.0):
    """Blocks of 20 s. Load takes `effect` of one channel's amplitude; each block has gains of its own."""
    random = np.random.default_rng(seed)
    signal = random.normal(size=(blocks, BLOCK, len(CHANNELS))) * random.lognormal(0, drift, (blocks, 1, 8))
    signal[1::2, :, CHANNELS.index(at)] *= 1 - effect
    markers = tuple(Marker(block * BLOCK, ("low", "high")[block % 2]) for block in range(blocks))
    return Recording(10 * gain * np.vstack(signal), CHANNELS, RATE_HZ, markers)


def raws(model, recording):
    return np.array([(step.time, step.raw[0]) for step in decode(model, recording) if step.valid]).T


def live_accuracy(model, recording):
    times_s, raw = raws(model, recording)
    is_inside = times_s % 20 >= 5
    return np.mean(((raw > 0) == (times_s // 20 % 2))[is_inside])


@pytest.mark.parametrize("method", ["auto", "bandpower"])
def test_the_saved_model_keeps_its_figure_and_a_trial_is_a_block(method, tmp_path):
    training = train(recorded(0, effect=0.3), paradigm="workload", method=method)
    assert training.usable and training.estimate.trials == 12
    assert live_accuracy(training.model, recorded(1, effect=0.3)) == pytest.approx(training.accuracy, abs=0.1)
    assert Engine(training.model).declarations["window_ms"].usual == (200, 5000)  # the slider reaches it
    write_training_report(training, tmp_path / "report.html")
    assert "Output in each block" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_blocks_that_only_differ_from_each_other_are_not_usable_however_often_they_are_marked():
    """Validation by window or by marker would find these nearly perfect."""
    recording = recorded(2, effect=0, drift=0.5)
    again = tuple(Marker(at + part * 500, label) for at, label in recording.markers for part in range(4))
    training = train(replace(recording, markers=again), paradigm="workload")
    assert training.estimate.trials == 12 and not training.usable


@pytest.mark.parametrize("channel", ["Fp1", "T7"])
def test_eye_and_muscle_channels_are_not_read(channel):
    recording = recorded(3, at=channel)
    assert not train(recording, paradigm="workload").usable
    assert train(recording, paradigm="workload", use=channel).usable


@pytest.mark.parametrize("blocks", [2, 6])
def test_too_few_blocks_give_a_model_and_say_that_it_cannot_be_told(blocks, tmp_path):
    training = train(recorded(4, blocks), paradigm="workload")
    assert not training.usable and "too few blocks to tell" in training.warnings[-1]
    assert (training.accuracy == 0.5) == (blocks == 2) and live_accuracy(training.model, recorded(5)) > 0.9
    write_training_report(training, tmp_path / "report.html")


def test_other_peoples_recordings_teach_and_the_level_is_the_participants_own():
    louder_at_pz = np.where(np.array(CHANNELS) == "Pz", 3.0, 1.0)
    others = [recorded(seed, 4, gain=louder_at_pz) for seed in (6, 7)]
    model = train(recorded(8, 2), paradigm="workload", earlier=others).model
    assert live_accuracy(model, recorded(9)) > 0.9


@pytest.mark.parametrize("is_paused", [True, False])
def test_a_pause_or_a_bad_stretch_teaches_nothing(is_paused):
    recording = recorded(10)
    markers = tuple(sorted((*recording.markers, Marker(800, "pause"), Marker(1200, "resume"))))
    recording = replace(recording, **({"markers": markers} if is_paused else {"bad_spans": ((800, 1200),)}))
    noisy = recording.signal.copy()
    noisy[800:1000] *= 10
    clean, spoiled = (
        train(each, paradigm="workload") for each in (recording, replace(recording, signal=noisy))
    )
    np.testing.assert_allclose(
        *(each.model.outputs[0].classifier.weights for each in (clean, spoiled)), atol=1e-3
    )
    assert any("5% of the windows" in note for note in spoiled.notes) != is_paused


def test_files_without_markers_are_blocks_by_their_names_and_people_are_left_out_in_turn(tmp_path):
    for person in range(3):
        whole = replace(recorded(person, 2), markers=())
        for block, name in enumerate(("rest", "task")):
            part = whole.crop(block * BLOCK, (block + 1) * BLOCK)
            to_raw(part).save(tmp_path / f"Subject{person}_{name}_raw.fif", verbose="error")
    files, classes = sorted(tmp_path.iterdir()), "low=*_rest_*,high=*_task_*"
    found = evaluate(
        files, classes, "auto", paradigm="workload", validation="people", workers=Workers(jobs=1)
    )
    assert [(row["trials"], row["auc"] > 0.9) for row in found.values.records()] == [(2, True)] * 3
    assert train(files, classes, paradigm="workload").estimate.trials == 6


def test_real_people_are_told_no_worse_than_by_plain_band_power():
    files = sorted(real("workload").glob("*.edf"))
    plain, auto = (
        train(files, "low=*_1,high=*_2", paradigm="workload", method=method, bad="EEG A2-A1").figures["auc"]
        for method in ("bandpower", "auto")
    )
    assert auto > max(plain, 0.6)


@pytest.mark.parametrize("down", [False, True])
def test_the_baseline_is_0_with_a_deviation_of_1_and_more_power_in_the_band_raises_the_output(down):
    baseline, later = recorded(11, effect=0), recorded(12, effect=0)
    model = band_power_model(baseline, (8, 12), "O1,O2", down=down)
    raw = raws(model, later)[1]
    assert (raw.mean(), raw.std()) == pytest.approx((0, 1), abs=0.2)
    for hz, is_in_band in ((10, True), (25, False)):
        rhythm = 8 * np.sin(2 * np.pi * hz * np.arange(len(later.signal)) / RATE_HZ)[:, None]
        rise = raws(model, replace(later, signal=later.signal + rhythm))[1].mean() * (-1 if down else 1)
        assert rise > 2 if is_in_band else abs(rise) < 0.3


def test_the_command_measures_only_the_marked_rest(bbci):
    recording = recorded(13, 4, effect=0)
    recording.signal[BLOCK:] *= 10
    markers = Marker(100, "rest/eyes-open"), Marker(BLOCK, "cue-end")
    to_raw(replace(recording, markers=markers)).save(bbci.folder / "rest_raw.fif", verbose="error")
    found = bbci.json("bandpower", "rest_raw.fif", "--band", "8,12", "--use", "o1")
    assert found["baseline_uv"] == pytest.approx(10 * np.sqrt(4 / 50), rel=0.15)
    assert load_model(bbci.folder / "model.bbci").channels == ("O1",)


@pytest.mark.parametrize(
    ("samples", "band", "use", "complaint"),
    [
        (800, (8, 12), "O1", "under 10 s"),
        (BLOCK, (40, 49), "O1", "end by 45 Hz"),
        (BLOCK, (8, 12), "", "--use O1,O2"),
    ],
)
def test_a_baseline_that_cannot_serve_is_refused(samples, band, use, complaint):
    with pytest.raises(BbciError, match=complaint):
        band_power_model(recorded(14).crop(0, samples), band, use)
