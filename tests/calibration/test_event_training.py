import csv
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from bbci_calibration.training import train
from bbci_feedback.commands.replay import replay
from bbci_online import read_recording, save_model
from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model_file import model_from_bytes, model_to_bytes
from bbci_online.decoding.offline import decode
from bbci_online.decoding.results import Decision, Step
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from support.data import real
from support.models import power_model

CHANNELS = ("C3", "C4", "Cz", "Fz")
CLASSES = "left=11,right=12"
RAMP = np.linspace(0, 1, 50) ** 2
BUMP = np.exp(-0.5 * ((np.arange(80) - 35) / 6) ** 2)


def events(shape, *, start=0, count=80, apart=300, labels=("11", "12"), seed=0):
    """Noise at 100 Hz on a large offset, with `shape(class)` added from `start` samples after each marker."""
    random = np.random.default_rng(seed)
    signal = random.normal(size=(apart * (count + 2), 4)) + np.array([5000, -300, 0, 40])
    markers = []
    for index, side in enumerate(random.permutation(np.arange(count) % 2)):
        at = apart * (index + 1) + int(random.integers(20))
        signal[at + start : at + start + len(shape(side))] += shape(side)
        markers.append(Marker(at, labels[side]))
    return Recording(signal, CHANNELS, 100.0, tuple(markers))


def readiness(side):
    return -2 * np.outer(RAMP, [side, 1 - side, 1, 0])


def p300(side):
    return np.outer(BUMP, [0, 0, 1.2 * side, 0])


def decisions(model, recording):
    return [each for each in decode(model, recording) if isinstance(each, Decision)]


def truth(recording):
    return np.array(
        [label == max(each.label for each in recording.markers) for _, label in recording.markers]
    )


@pytest.fixture(scope="module")
def presses():
    return events(readiness, start=-50)


@pytest.fixture(scope="module")
def selfpaced(presses):
    return train(presses, CLASSES, paradigm="selfpaced")


@pytest.fixture(scope="module")
def flashes():
    return events(p300, apart=100)


@pytest.fixture(scope="module")
def erp(flashes):
    return train(flashes, CLASSES, paradigm="erp")


@pytest.fixture(params=[("selfpaced", "presses"), ("erp", "flashes")])
def trained(request):
    return tuple(map(request.getfixturevalue, request.param))


def test_the_engine_computes_what_training_learned_from(trained):
    training, recording = trained
    stored = model_from_bytes(model_to_bytes(training.model), "the model")
    raws, is_second = np.array([each.raw for each in decisions(stored, recording)]), truth(recording)
    assert training.usable and training.accuracy > 0.85
    assert [raws[~is_second].mean(), raws[is_second].mean()] == pytest.approx([-1, 1], abs=1e-6)


def test_a_model_of_foreign_markers_also_answers_those_of_our_games(trained):
    training, recording = trained
    label = {"erp": "flash/free/row1", "selfpaced": "key/left"}[training.paradigm]
    ours = replace(recording, markers=(Marker(500, label), Marker(600, "trial")))
    assert [(each.marker, each.valid) for each in decisions(training.model, ours)] == [(label, True)]


@pytest.mark.parametrize("late", [-100, 30, 300])
def test_a_marker_that_comes_early_or_late_gives_the_same_output(trained, late):
    training, recording = trained
    engine, answers, done = Engine(training.model), [], 0
    for marker in recording.markers[:10]:
        answers += engine.push(recording.signal[done : marker.sample + late]) + engine.mark(marker)
        done = marker.sample + late
    answers += engine.push(recording.signal[done : done + 200])
    assert [each for each in answers if isinstance(each, Decision)] == decisions(training.model, recording)[
        :10
    ]


def test_the_error_falls_as_the_key_press_nears(selfpaced):
    curve = selfpaced.summary()["error_over_time"]
    errors = dict(zip(curve["before_ms"], curve["error"], strict=True))
    assert min(errors) == 50 and errors[50] == pytest.approx(1 - selfpaced.accuracy)
    assert errors[650] > 0.35 > errors[250] > errors[50]


@pytest.mark.parametrize("lead_ms", [50, 200])
def test_a_prediction_reads_the_last_sample_before_the_lead_and_none_after_it(presses, lead_ms):
    model = train(presses, CLASSES, paradigm="selfpaced", lead_ms=lead_ms).model
    one = presses.crop(0, 500)
    cut = one.markers[0].sample - lead_ms // 10

    def raw(first_changed):
        signal = one.signal.copy()
        signal[first_changed:] += 500 * np.random.default_rng(1).normal(size=signal[first_changed:].shape)
        (decision,) = decisions(model, replace(one, signal=signal))
        assert decision.valid
        return decision.raw

    assert raw(cut) == raw(500) != raw(cut - 1)


def test_training_learns_nothing_from_a_giveaway_just_after_the_lead():
    recording = events(lambda side: np.full((40, 4), [20.0 * side, 0, 0, 0]), start=-10)
    blind, peeking = (train(recording, CLASSES, paradigm="selfpaced", lead_ms=ms) for ms in (100, 60))
    assert not blind.usable and peeking.accuracy > 0.95
    assert np.ptp(blind.details.signal[:, 0]) < 15


def test_validation_is_at_chance_where_there_is_nothing_to_find():
    recordings = [events(lambda side: np.zeros((1, 4)), count=48, apart=100, seed=seed) for seed in range(5)]
    aucs = [train(each, CLASSES, paradigm="erp").figures["auc"] for each in recordings]
    assert np.mean(aucs) == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("wanted", [3, 15])
def test_detection_gives_about_the_wanted_false_alarms_on_new_rest(wanted):
    training = train(
        events(readiness, start=-50, count=160), CLASSES, paradigm="selfpaced", false_alarms=wanted
    )
    rest = replace(events(lambda side: np.zeros((1, 4)), count=158, seed=1), markers=())  # eight minutes
    alarms = [-1.0]
    for step in decode(training.model, rest):
        if step.raw[1] > 0 and step.time >= alarms[-1] + 1:
            alarms.append(step.time)
    assert 0.5 * wanted < (len(alarms) - 1) / 8 < 1.6 * wanted
    assert training.figures["detected"] > 0.8
    assert training.figures["false_alarms_per_minute"] == pytest.approx((len(alarms) - 1) / 8, rel=0.5)


def test_fast_presses_give_a_model_without_detection_and_say_so():
    training = train(events(readiness, start=-50, apart=100), CLASSES, paradigm="selfpaced")
    assert [output.name for output in training.model.outputs] == ["press", "side"]
    assert training.usable and "too little rest" in training.warnings[-1]


def test_events_across_a_break_lost_samples_or_a_flat_stretch_are_left_out(flashes):
    signal, at = flashes.signal.copy(), [marker.sample for marker in flashes.markers]
    signal[at[5] + 20] = np.nan
    signal[at[9] + 20 : at[9] + 50] = signal[at[9] + 20]
    training = train(replace(flashes, signal=signal, breaks=(at[20] + 40,)), CLASSES, paradigm="erp")
    assert [round(100 * each.time_s) for each in training.details.left_out] == [at[5], at[9], at[20]]
    assert training.estimate.trials == 77 and training.accuracy > 0.85


def choices(count, seed):
    recording = events(p300, count=count, apart=100, labels=("shown/correct", "shown/wrong"), seed=seed)
    return replace(recording, signal=recording.signal[:, ::-1], channels=CHANNELS[::-1])


def test_the_error_output_has_the_wanted_false_alarms_on_new_choices_and_reports_those_that_it_measured():
    live, reported = [], []
    for seed in (0, 2, 4, 6):  # one threshold from 200 right choices scatters by 3 points
        training = train(choices(400, seed), paradigm="error", method="means", false_alarms=0.1)
        later = choices(600, seed + 1)
        alarms = np.array([each.control > 0 for each in decisions(training.model, later)])
        live.append((alarms[~truth(later)].mean(), alarms[truth(later)].mean()))
        reported.append((training.figures["false_alarms"], training.figures["detected"]))
        assert training.accuracy == pytest.approx((1 - reported[-1][0] + reported[-1][1]) / 2)
    assert np.mean(live, axis=0)[0] == pytest.approx(0.1, abs=0.03)
    assert np.mean(live, axis=0) == pytest.approx(np.mean(reported, axis=0), abs=0.03)


def test_the_error_output_joins_a_model_and_leaves_its_control_alone():
    base, later = power_model(("C4", "C3")), choices(40, 1)
    training = train(choices(40, 0), paradigm="error", extend=base)
    results = list(decode(training.model, later))
    assert sum(isinstance(each, Decision) for each in results) == 40
    np.testing.assert_allclose(
        [each.raw for each in results if isinstance(each, Step)],
        [each.raw for each in decode(base, later)],
        atol=1e-8,
    )
    again = train(choices(40, 2), paradigm="error", extend=training.model).model
    assert [output.name for output in again.outputs] == ["control", "error"] and again.classes == base.classes


@pytest.mark.parametrize(
    ("classes", "options", "message"),
    [
        (None, {"paradigm": "erp"}, r"labels seen are '11' \(40\)"),
        ("a=11,b=13", {"paradigm": "selfpaced"}, "No marker is labelled '13'"),
        (CLASSES, {"paradigm": "selfpaced", "lead_ms": -10}, "--lead must be"),
        (CLASSES, {"paradigm": "selfpaced", "false_alarms": 0}, "a minute"),
        (CLASSES, {"paradigm": "error", "false_alarms": 3}, "a share"),
        (CLASSES, {"paradigm": "erp", "method": "csp"}, "auto, means, xdawn, average"),
        (CLASSES, {"paradigm": "erp", "window_ms": 40}, "150 ms or more"),
    ],
)
def test_a_training_that_cannot_be_is_refused(flashes, classes, options, message):
    with pytest.raises(BbciError, match=message):
        train(flashes, classes, **options)


def test_real_p300s_are_found_in_each_run_that_was_left_out(tmp_path):
    runs, aucs = {run: read_recording(run) for run in sorted(real("muse-p300").glob("*.csv"))}, []
    for run in runs:
        model, table = tmp_path / f"{run.stem}.bbci", tmp_path / run.name
        others = [recording for path, recording in runs.items() if path != run]
        save_model(train(others, "nontarget=1,target=2", paradigm="erp").model, model)
        replay(run, model=model, csv=table)
        rows = list(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))
        codes = np.loadtxt(run, delimiter=",", skiprows=1, usecols=6)
        assert [int(row["marker"]) for row in rows] == list(codes[codes > 0])
        aucs.append(roc_auc_score(codes[codes > 0], [float(row["raw"]) for row in rows]))
    assert np.mean(aucs) >= 0.76
