"""The generic model, and how it learns. The sources are planted, so the right answer is known."""

from dataclasses import replace

import numpy as np
import pytest

from bbci_calibration import generic_model, train
from bbci_online import BbciError, Engine, Marker, Replay, load_model, to_raw
from bbci_online.decoding.model_file import model_from_bytes, model_to_bytes
from bbci_online.decoding.offline import run_through
from bbci_online.io.export.writers import write_file
from bbci_simulators import play, simulated_user
from support.planted import CHANNELS, LEAD, RATE_HZ, SAMPLES, imagery, joined, rhythm, spread

GENERIC = generic_model(CHANNELS, RATE_HZ)
TRIAL_STEPS, CUE_STEP = SAMPLES // GENERIC.step, LEAD // GENERIC.step
TASK = slice(CUE_STEP + 35, None)  # the steps whose window lies in the task
SIGNAL, LABELS = imagery(40)


def run(model, recording, params=None):
    """The raw outputs as (trials, steps), and the engine."""
    engine = Engine(model, params)
    return np.array([step.raw[0] for step in run_through(engine, recording)]).reshape(-1, TRIAL_STEPS), engine


def accuracy(raws, labels):
    return np.mean((raws[:, TASK] > 0) == labels[:, None])


def unusual(trials, seed=0):
    """Someone whose only sign is a beta rhythm that grows in front of the right hand's area."""
    random, labels = np.random.default_rng(seed), np.random.default_rng(seed).permutation(trials) % 2
    source = spread(np.eye(9)[0] - np.eye(9)[6], rhythm(random, trials, 26, 4), 0.5 + 1.5 * labels)
    return imagery(trials, depth=0, seed=seed)[0] + 5 * source, labels


def weights(engine):
    return engine.adapted_model().outputs[0].classifier.weights.areas


@pytest.mark.parametrize("pair", [(0, 1), (1, 0), (0, 2), (2, 1)])
@pytest.mark.parametrize("channels", [CHANNELS, ("C3", "Cz", "C4")])
def test_any_pair_is_told_apart_on_any_cap_without_a_single_label(pair, channels):
    signal, labels = imagery(24, classes=3)
    kept, names = np.isin(labels, pair), [("left", "right", "foot")[label] for label in pair]
    model = generic_model(channels, RATE_HZ, ",".join(names))
    raws, _ = run(model, joined(signal[kept], labels[kept]), {"adapt": "bias"})
    assert accuracy(raws[2:], labels[kept][2:] == pair[1]) > 0.8


def test_feedback_begins_within_a_second_of_signal():
    steps = Engine(GENERIC).push(joined(SIGNAL, LABELS).signal[:100])
    assert steps[-1].valid and steps[-1].raw[0]


def test_it_moves_to_a_persons_own_band_and_place_and_the_next_day_starts_from_there():
    signal, labels = unusual(60)
    raws, engine = run(GENERIC, joined(signal, labels))
    assert accuracy(raws[:4], labels[:4]) < 0.75 and accuracy(raws[40:], labels[40:]) > 0.93
    (pattern,) = (pattern for pattern in engine.patterns if pattern.side == 0)
    assert pattern.band_hz[0] < 26 < pattern.band_hz[1]
    assert {CHANNELS[column] for column in np.argsort(pattern.strengths)[-2:]} == {"FC3", "CP3"}

    saved = model_from_bytes(model_to_bytes(engine.adapted_model()), "")
    signal, labels = unusual(8, seed=1)
    gains = np.random.default_rng(0).uniform(1.2, 2, (9, 1))  # the cap sits otherwise
    raws, engine = run(saved, joined(gains * signal, labels))
    assert accuracy(raws[2:], labels[2:]) > 0.9
    assert len(engine.judged) == 68


def test_the_output_stays_scaled_and_unbiased_under_uneven_cues():
    signal, labels = imagery(100)
    kept = (labels == 1) | (np.arange(100) % 6 == 0)
    raws, labels = run(GENERIC, joined(signal[kept], labels[kept]))[0][35:, TASK], labels[kept][35:]
    assert [raws[labels == side].mean() for side in (0, 1)] == pytest.approx([-1, 1], abs=0.35)


def test_shuffled_cues_give_chance_and_no_large_output():
    labels = np.random.default_rng(0).permutation(80) % 2
    raws, engine = run(GENERIC, joined(imagery(80)[0], labels))
    assert abs(accuracy(raws, labels) - 0.5) < 0.12 and engine.judged.count("1") < 52
    assert raws[40:].std() < 3


def test_a_trial_is_scored_before_it_is_learned_from():
    flipped = np.r_[LABELS[:20], 1 - LABELS[20:]]
    true, false = (run(GENERIC, joined(SIGNAL, labels))[0] for labels in (LABELS, flipped))
    np.testing.assert_array_equal(true[:21], false[:21])
    assert not np.allclose(true[21], false[21])


def test_the_weights_stand_still_within_a_trial():
    """Every trial has the same signal from before the cue on, and it repeats with each window."""
    period = np.random.default_rng(0).normal(size=(9, 72))
    signal = SIGNAL[:16].copy()
    signal[-1] = 8 * np.tile(period, 7)[:, :SAMPLES]
    raws, _ = run(GENERIC, joined(signal, LABELS[:16]))
    assert np.ptp(raws[-1, CUE_STEP + 15 :]) < 0.02


@pytest.mark.parametrize("trouble", ["artifact", "pause", "break", "void"])
def test_a_spoiled_trial_teaches_nothing(trouble):
    whole, cue = joined(SIGNAL[:13], LABELS[:13]), 12 * SAMPLES + LEAD
    if trouble == "artifact":
        whole.signal[cue + 100 : cue + 200, 3] *= 30
    elif trouble == "break":
        whole = replace(whole, breaks=(cue + 150,))
    else:
        added = Marker(cue + (10 if trouble == "pause" else 200), trouble)
        whole = replace(whole, markers=tuple(sorted((*whole.markers, added))))
    before, after = (run(GENERIC, recording)[1] for recording in (joined(SIGNAL[:12], LABELS[:12]), whole))
    assert after.adapted_trials == before.adapted_trials == 12
    np.testing.assert_array_equal(weights(after), weights(before))


def test_in_free_use_it_follows_a_drift_without_labels():
    model = run(GENERIC, joined(SIGNAL, LABELS))[1].adapted_model()
    signal, labels = imagery(60, seed=1)
    signal[:, ::3] *= 1.9  # the left half of the cap
    free = replace(joined(signal, labels), markers=())
    fixed, following = (run(model, free, {"adapt": adapt})[0][40:] for adapt in ("off", "supervised"))
    assert abs(fixed.mean()) > 0.5 > 2 * abs(following.mean())


def test_neither_chunking_nor_idle_time_changes_what_is_learned():
    recording, engine, steps = joined(SIGNAL[:12], LABELS[:12]), Engine(GENERIC), []
    for at, sample in enumerate(recording.signal):
        for marker in (marker for marker in recording.markers if marker.sample == at):
            engine.mark(marker)
        steps += engine.push(sample[None])
        engine.prepare()
    np.testing.assert_array_equal([step.raw[0] for step in steps], run(GENERIC, recording)[0].ravel())


def test_a_calibrated_model_goes_on_learning():
    model = train(joined(*unusual(12)), method="coadaptive").model
    signal, labels = unusual(20, seed=1)
    raws, engine = run(model, joined(signal, labels))
    assert accuracy(raws, labels) > 0.85 and engine.adapted_trials == 20


def test_a_simulated_user_plays_from_the_first_trial_and_the_run_replays_exactly(tmp_path):
    user = simulated_user("strong", 0, channels=16, rate_hz=100)
    model = generic_model(user.brain.channels, 100)
    result = play("cursor", user, model, settings={"trials": 20}, record=tmp_path / "run.xdf").result
    assert result["hits"] >= 16
    replay = Replay(tmp_path / "run.xdf")
    assert list(replay) and not replay.verification.failure(0.0, True)
    assert replay.engine.adapted_trials >= 15


@pytest.mark.parametrize(
    ("channels", "rate_hz", "classes", "message"),
    [
        (("TP9", "AF7", "AF8", "TP10"), 256, "left,right", "no electrode at or near C3 or C4"),
        (("C3", "C4", "O1"), 250, "left,foot", "near Cz"),
        (("1", "2", "3"), 250, "left,right", "10-20 names"),
        (CHANNELS, 250, "left,tongue", "'tongue'"),
        (CHANNELS, 250, "left,right,foot", "two classes, not 3"),
        (CHANNELS, 30, "left,right", "At 30 Hz"),
    ],
)
def test_what_it_cannot_serve_is_refused_with_the_reason(channels, rate_hz, classes, message):
    with pytest.raises(BbciError, match=message):
        generic_model(channels, rate_hz, classes)


def test_the_command_takes_nothing_of_the_eeg_and_replay_carries_on_what_was_learned(bbci):
    for name, signal in (("a", SIGNAL[:12]), ("b", 3 * SIGNAL[12:24])):
        write_file(to_raw(joined(signal, LABELS[:12])), bbci.folder / f"{name}.vhdr")
        bbci.run("generic", "--like", f"{name}.vhdr", "--out", f"{name}.bbci")
    first, second = (load_model(bbci.folder / f"{name}.bbci") for name in "ab")
    assert model_to_bytes(first) == model_to_bytes(second)
    bbci.run("replay", "a.vhdr", "--model", "a.bbci", "--save-model", "next.bbci")
    assert len(load_model(bbci.folder / "next.bbci").outputs[0].classifier.sides) == 12
