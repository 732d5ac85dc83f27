"""From recordings to a model with an honest estimate."""

import json
from dataclasses import replace

import numpy as np
import pytest

from bbci_calibration import train
from bbci_calibration.commands.train import train as train_command
from bbci_calibration.data.classes import parse_classes
from bbci_calibration.data.eyes import eye_patterns
from bbci_calibration.data.signals import Signals
from bbci_calibration.data.trials import cut_trials
from bbci_calibration.training import advice
from bbci_calibration.validation.estimate import Estimate, estimate
from bbci_calibration.validation.folds import chronological_folds
from bbci_online import BbciError, Marker, decode, load_model, read_recording, to_raw
from bbci_simulators import simulated_calibration, simulated_user
from bbci_simulators.virtual import calibrate
from support.data import real
from support.planted import CHANNELS, LEAD, SAMPLES, imagery, joined, rhythm, spread

RECORDING = joined(*imagery(24))


def live_accuracy(model, run, scored_s=(1.25, 2.95)):
    """Of a two-class model, through the engine, which sees no markers."""
    times_s, raw = np.array([(step.time, step.raw[0]) for step in decode(model, replace(run, markers=()))]).T
    right = []
    for sample, label in run.markers:
        for side, cues in enumerate(model.classes.values()):
            since_s = times_s - sample / run.rate_hz
            if label in cues:
                right += list((raw[(scored_s[0] <= since_s) & (since_s <= scored_s[1])] > 0) == side)
    return np.mean(right)


def test_classes_are_parsed_in_order():
    assert parse_classes(" right = T2, left=T1+S  1") == {"right": ("T2",), "left": ("T1", "S  1")}
    assert parse_classes("a=go,3,0,b=+1,foot") == {"a": ("go,3,0",), "b": ("+1",), "foot": ("foot",)}
    assert parse_classes(["a", "b=2"]) == parse_classes({"a": "a", "b": ["2"]}) == {"a": ("a",), "b": ("2",)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"classes": "left"}, "two or more"),
        ({"classes": "left=a,left=b"}, "two or more"),
        ({"classes": "a=1,b=S  1"}, "cues two classes"),
        ({"classes": "a.b=left,right"}, "cannot name a class"),
        ({"classes": "left,up=T9"}, r"'T9'.*'cue-end' \(24\), 'left' \(12\), 'right' \(12\)"),
        ({"paradigm": "imagary"}, "Did you mean 'imagery'"),
        ({"window_ms": 2600}, "does not fit between 0.5 s and 2.98 s"),
        ({"window_ms": float("nan")}, "--window"),
        ({"step_ms": 0}, "--step"),
        ({"interval_s": (2, 1)}, "--interval"),
        ({"keep": 3}, "--keep"),
        ({"lead_ms": 50}, "--lead does not apply"),
        ({"eyes": RECORDING}, "no eye calibration"),
        ({"recordings": [RECORDING, replace(RECORDING)]}, "the same recording"),
        ({"recordings": [RECORDING, replace(RECORDING, rate_hz=30)]}, "30 Hz"),
        ({"recordings": RECORDING.crop(0, 6 * SAMPLES)}, "3 of the 4 whole trials"),
        ({"recordings": replace(RECORDING, markers=())}, "no markers at all"),
        ({"recordings": replace(RECORDING, signal=RECORDING.signal * 0)}, "No channel holds a signal"),
    ],
)
def test_bad_input_is_explained(options, message):
    with pytest.raises(BbciError, match=message):
        train(**{"recordings": RECORDING} | options)


def test_the_fewest_trials_allowed_give_a_model():
    result = train(joined(*imagery(12, classes=3)))
    assert len(result.model.classes) == 2 and result.estimate.interval[0] < 0.8


def test_labels_match_in_any_spelling_and_a_foreign_marker_ends_the_cue():
    spelling = {"left": "Stimulus/S  1", "right": "2.0", "cue-end": "T0"}
    markers = [Marker(at - 50 * (label == "cue-end"), spelling[label]) for at, label in RECORDING.markers]
    beeps = [Marker(at + 100, "beep") for at, label in markers if label != "T0"]
    signals = Signals([replace(RECORDING, markers=tuple(sorted(markers + beeps)))])
    trials = cut_trials(signals, parse_classes("left=1,right=S 2"), 750)
    assert list(trials.events.labels) == [0, 1] * 12
    assert trials.interval_s == (0.5, 2.48)
    np.testing.assert_array_equal(trials.signal[3].T, RECORDING.signal[3 * SAMPLES : 4 * SAMPLES - 50])


def test_the_pauses_can_be_a_rest_class_though_they_are_shorter_than_the_cues():
    trials = cut_trials(Signals([RECORDING]), parse_classes("move=left+right,rest=cue-end"), 750)
    assert list(np.bincount(trials.events.labels)) == [24, 23] and trials.interval_s == (0.5, 1.5)


def test_broken_trials_are_left_out_and_named():
    signal, markers = RECORDING.signal.copy(), list(RECORDING.markers)
    signal[2 * SAMPLES + LEAD + 100, 0] = np.nan
    signal[3 * SAMPLES + 20] = np.inf  # before the cue, where it only shortens the filters' settling
    markers[11] = Marker(5 * SAMPLES + LEAD + 120, "hit")
    result = train(
        replace(RECORDING, signal=signal, markers=tuple(markers), breaks=(LEAD + 9,)), method="csp"
    )
    assert [(round(each.time_s * 100) // SAMPLES, each.reason) for each in result.details.left_out] == [
        (0, "a gap in the signal"),
        (2, "samples that are not numbers"),
        (5, "shorter than 2.98 s"),
    ]
    assert result.estimate.trials == 21 and result.accuracy > 0.9


def test_the_model_reads_only_good_eeg_channels_of_the_motor_area():
    random, (signal, labels) = np.random.default_rng(0), imagery(24)
    noise = random.normal(size=(24, SAMPLES))
    more = {
        "C1": 0 * noise + 7,
        "C2": signal[:, 3],
        "C5": 400 * noise,
        "C6": np.nan * noise,
        "Fp1": 5 * noise,
    }
    more |= {"Trigger": labels[:, None] * noise, "EOG": labels[:, None] * noise}
    extended = np.concatenate((signal + 1e4, np.stack(list(more.values()), axis=1)), axis=1)
    extended[:, 10] = extended[:, 3]
    result = train(joined(extended, labels, channels=(*CHANNELS, *more)))
    assert result.model.channels == CHANNELS and result.accuracy > 0.9
    assert result.details.bad_channels == {
        "C1": "flat",
        "C2": "a copy of C3",
        "C5": "noisy",
        "C6": "not numbers",
    }
    assert "C5" in result.warnings[2]


def test_folds_test_each_trial_once_in_stretches_of_time():
    labels = np.random.default_rng(0).permutation([0] * 30 + [1] * 17)
    folds = chronological_folds(labels)
    for label in (0, 1):
        order = [trial for _, tested in folds for trial in tested if labels[trial] == label]
        assert order == list(np.flatnonzero(labels == label))
    assert all(sorted([*learned, *tested]) == list(range(47)) for learned, tested in folds)


def test_the_chance_bound_follows_the_permutations_of_the_labels():
    random = np.random.default_rng(0)
    labels = np.array([0] * 20 + [1] * 25 + [2] * 15)
    decided = np.where(random.random((60, 8)) < 0.5, random.integers(3, size=(60, 1)), 0)
    spread_by_chance = np.std([estimate(decided, random.permutation(labels)).accuracy for _ in range(1500)])
    expected = 1 / 3 + 1.645 * np.sqrt(2) * spread_by_chance
    assert estimate(decided, labels).chance_bound == pytest.approx(expected, abs=0.005)
    always_first = estimate(np.zeros(50, int), np.array([0] * 45 + [1] * 5))
    assert always_first.accuracy == pytest.approx(0.5) and not always_first.usable


def test_shuffled_labels_are_at_chance_though_the_best_pair_is_chosen():
    signal, labels = imagery(36, classes=3)
    results = [train(joined(signal, np.random.default_rng(seed).permutation(labels))) for seed in range(10)]
    assert sum(result.usable for result in results) <= 1
    assert np.mean([result.accuracy for result in results]) == pytest.approx(0.5, abs=0.05)


def test_the_best_pair_is_chosen_and_three_classes_get_an_output_each():
    signal, labels = imagery(72, classes=4, depth=0.5)
    labels[labels == 3] = 2  # half the trials of the foot show nothing
    recording = joined(signal, labels, names=("right", "left", "foot"))
    pair = train(recording, method="csp")
    assert list(pair.model.classes) == ["left", "right"] and pair.model.outputs[0].name == "control"
    assert [len(each["classes"]) for each in pair.figures["subsets"]] == [2, 2, 2, 3]

    signal, labels = imagery(60, classes=4)
    three = train(joined(signal, labels, names=("left", "right", "foot", "rest")), "left,right,rest")
    assert [(each.name, each.classes) for each in three.model.outputs] == [
        (name, ("other", name)) for name in ("left", "right", "rest")
    ]
    assert three.accuracy > 0.8 and three.estimate.chance_bound < 0.6


def test_advice_follows_the_estimate_and_the_bit_rate():
    def step(accuracy, high, trials):
        return advice.next_step(Estimate(accuracy, (0.4, high), 0.62, trials), 2)[0]

    assert [step(0.8, 0.9, 40), step(0.66, 0.78, 40), step(0.55, 0.72, 20)] == [
        "go-on",
        "record-more",
        "record-more",
    ]
    assert [step(0.5, 0.6, 40), step(0.66, 0.71, 300)] == ["other-classes"] * 2
    assert "--keep 3" in advice.class_count({("a", "b"): 0.95, ("a", "b", "c"): 0.9}, 2)
    assert "--keep 2" in advice.class_count({("a", "b"): 0.95, ("a", "b", "c"): 0.7}, 3)
    assert "would not" in advice.class_count({("a", "b"): 0.95, ("a", "b", "c"): 0.7}, 2)


def test_a_muscle_that_gives_the_class_away_is_avoided_or_else_reported():
    random, (signal, labels) = np.random.default_rng(0), imagery(30, depth=0)
    signal = np.concatenate((signal, 5 * random.normal(size=(30, 2, SAMPLES))), axis=1)
    muscle = rhythm(random, 30, 28, 20)

    def trained(method, reach):
        pattern = np.eye(11)[9] + reach * np.eye(11)[3]
        tense = signal + spread(pattern, muscle, 40 * labels)
        return train(joined(tense, labels, channels=(*CHANNELS, "T7", "Fp1")), method=method)

    assert not trained("auto", reach=0).usable
    for result in (trained("csp+all", reach=0), trained("auto", reach=0.3)):
        assert result.usable and "strongest at T7" in result.warnings[0]
    assert not train(RECORDING).warnings


def test_gaze_that_follows_the_cue_is_not_decoded_or_else_reported():
    random, (signal, labels) = np.random.default_rng(0), imagery(40, depth=0)
    forehead = ("F7", "Fp1", "Fp2", "F8")
    signal = np.concatenate((signal, 5 * random.normal(size=(40, 4, SAMPLES))), axis=1)
    ramp = np.clip(np.arange(SAMPLES) - LEAD, 0, None) / 100
    pattern = np.array([-0.4, 0, 0.4, -0.1, 0, 0.1, -0.05, 0, 0.05, -1, -0.5, 0.5, 1])  # no plane fits it
    gaze = 10 * ramp * (2 * labels[:, None] - 1) + 20 * rhythm(random, 40, 1, 1.5)
    looking = joined(signal + spread(pattern, gaze), labels, channels=(*CHANNELS, *forehead))
    assert train(looking).accuracy < 0.6 < train(looking.pick(CHANNELS)).accuracy
    flicking = joined(
        signal + spread(pattern, rhythm(random, 40, 10), 60 * labels), labels, channels=looking.channels
    )
    assert "may come from eyes" in train(flicking).warnings[0]


def test_eye_subtraction_is_folded_into_the_spatial_filters():
    user = simulated_user("strong", channels=32, rate_hz=100.0)
    eyes, cued = calibrate("eyes", user), simulated_calibration("strong", trials=24, rate_hz=100.0)
    found = eye_patterns(eyes)
    assert all(cued.channels[peak][:2] in ("Fp", "AF", "F7", "F8") for peak in np.abs(found).argmax(axis=0))
    rolling = 300 * rhythm(np.random.default_rng(0), 3 * 40, 6, 8).reshape(3, -1)[:, : len(cued.signal)]
    disturbed = replace(cued, signal=cued.signal + (found @ rolling).T)

    def change(model):
        return np.abs(
            np.subtract(*([step.raw for step in decode(model, each)] for each in (cued, disturbed)))
        ).max()

    cleaned = train(cued, method="csp", eyes=eyes)
    assert change(cleaned.model) < 1e-6 < 0.3 < change(train(cued, method="csp").model)
    assert cleaned.accuracy > 0.85


def test_an_earlier_day_shortens_a_calibration_though_the_cap_has_changed():
    gains, gained = np.random.default_rng(0).uniform(0.7, 1.4, 16), []
    for seed in range(3):
        earlier, today, later = (
            simulated_calibration("average", seed, trials=trials, channels=16, rate_hz=100.0, session=day)
            for day, trials in enumerate((60, 10, 40))
        )
        helped = train(today, method="csp", earlier=[replace(earlier, signal=gains * earlier.signal)])
        assert helped.estimate.trials == 10
        gained.append(
            live_accuracy(helped.model, later) - live_accuracy(train(today, method="csp").model, later)
        )
    assert np.mean(gained) > 0.04


def test_on_real_eeg_auto_beats_the_peers_and_its_estimate_holds():
    """A part of benchmarks/decoding.py, where pyRiemann reaches 0.80 on these two people."""
    scores, estimates = [], []
    for person in (1, 2):
        for first in (4, 5, 6):
            *learned, unseen = (
                read_recording(real(f"physionet/S00{person}R{first + 4 * k:02}.edf")) for k in range(3)
            )
            result = train(learned, "a=T1,b=T2", window_ms=1000)
            scores.append(live_accuracy(result.model, unseen, (1.5, 4.0)))
            estimates.append(result.accuracy)
    assert np.mean(scores) > 0.85
    assert np.mean(estimates) == pytest.approx(np.mean(scores), abs=0.05)


@pytest.fixture
def calibration(tmp_path):
    signal, labels = imagery(24, depth=0)
    to_raw(joined(signal, labels, channels=("A1", *CHANNELS[1:]))).save(
        tmp_path / "cued_raw.fif", verbose="error"
    )
    return tmp_path / "cued_raw.fif"


def test_the_command_writes_a_poor_model_too_with_its_report(bbci, calibration):
    words = "--classes", "b=right,a=left", "--window", 1000, "--step", 100, "--channels", "A1=FC3", "--json"
    done = bbci.run("train", calibration, "--out", "new/poor.bbci", *words)
    result, model = json.loads(done.stdout), load_model(bbci.folder / "new/poor.bbci")
    assert (result["method"], result["usable"], result["classes"]) == ("auto", False, ["b", "a"])
    assert result["interval"][0] < result["accuracy"] < result["chance_bound"]
    assert (model.channels, model.step, model.training["accuracy"]) == (CHANNELS, 10, result["accuracy"])
    assert {feature.window_ms for feature in model.features.values()} == {1000}
    assert "Not better than chance" in (bbci.folder / result["report"]).read_text(encoding="utf-8")
    shares = [int(line.partition("%")[0]) for line in done.stderr.splitlines()]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 100)


def test_a_failing_report_does_not_lose_the_model_and_no_recording_is_overwritten(calibration, capsys):
    out = calibration.with_name("m.bbci")
    out.with_suffix(".html").mkdir()
    train_command([calibration], out=out, method="csp")
    assert "its report failed" in capsys.readouterr().out and load_model(out).training["method"] == "csp"
    with pytest.raises(BbciError, match="never overwritten"):
        train_command([calibration], out=calibration)
    with pytest.raises(BbciError, match="two times"):
        train_command([calibration], out=out, interval="1")
