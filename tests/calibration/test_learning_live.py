"""What happens in the live loop beyond a fixed classifier: adaptation, accumulation, a lab's own stages."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from bbci_calibration import train
from bbci_calibration.validation.estimate import mutual_information
from bbci_online import BbciError, Engine, Marker, Replay, decode, load_model, read_run, to_raw
from bbci_online.decoding.offline import run_through
from bbci_online.plugins import VARIABLE
from bbci_simulators import simulated_calibration, simulated_user
from bbci_simulators.virtual import play
from support.data import ROOT
from support.planted import CHANNELS, LEAD, SAMPLES, decoder, imagery, joined
from support.rigs import Loop, Sender

CLASSES = {"left": ("left",), "right": ("right",)}
CAP = {"channels": 16, "rate_hz": 100.0}


def by_trial(steps):
    """Raw outputs as (trials, steps, outputs), for trials that lie end to end."""
    raw = np.array([step.raw for step in steps])
    return raw.reshape(-1, SAMPLES // 4, raw.shape[1])


def accuracy(model, run, **params):
    raw = np.array([step.raw[0] for step in decode(model, run, params)])
    cues = [(at // model.step, label == "right") for at, label in run.markers if label in CLASSES]
    return np.mean([(raw[step + 32 : step + 87] > 0) == is_right for step, is_right in cues])


@pytest.fixture(scope="module")
def model():
    return decoder("auto").fit(*imagery()).model(CLASSES)


@pytest.fixture(scope="module")
def simulated():
    return train(simulated_calibration("average", **CAP)).model


def test_adaptation_recovers_at_least_half_of_what_the_simulators_shift_costs(simulated):
    calm, shifted = (simulated_calibration("average", session=1, shift=shift, **CAP) for shift in (0, 2))
    best, worst = accuracy(simulated, calm), accuracy(simulated, shifted)
    assert best - worst > 0.08
    blind = replace(
        shifted,
        markers=tuple(Marker(at, "trial" if name in CLASSES else name) for at, name in shifted.markers),
    )
    assert [*decode(simulated, blind, {"adapt": "bias"})] == [*decode(simulated, shifted, {"adapt": "bias"})]
    for kind in ("bias", "supervised"):
        assert accuracy(simulated, shifted, adapt=kind) > (best + worst) / 2
        assert accuracy(simulated, calm, adapt=kind) > best - 0.02


def test_supervised_adaptation_relearns_swapped_classes_and_is_saved_as_a_model(model):
    swapped = joined(*imagery(60, seed=1), names=("right", "left"))
    engine = Engine(model, {"adapt": "supervised", "adapt_rate": 0.2})
    list(run_through(engine, swapped))
    signal, labels = imagery(20, seed=2)
    before, after = (
        by_trial(decode(each, joined(signal, labels)))[:, -1, 0] for each in (model, engine.adapted_model())
    )
    assert np.mean((before > 0) == labels) > 0.9 and np.mean((after < 0) == labels) > 0.9
    assert engine.adapted_model().training["adapted_trials"] == 60


def test_nothing_is_learned_while_off_or_between_trials(model):
    run = joined(*imagery(6, seed=1))
    plain = list(decode(model, run))
    assert list(decode(model, replace(run, markers=()), {"adapt": "bias"})) == plain
    assert list(decode(model, run, {"adapt": "bias", "adapt_rate": 0})) == plain
    adapted = list(decode(model, run, {"adapt": "bias"}))
    assert adapted[: SAMPLES // 4] == plain[: SAMPLES // 4] and adapted[SAMPLES // 4] != plain[SAMPLES // 4]


@pytest.mark.parametrize("kind", ["bias", "supervised"])
def test_three_outputs_adapt_back_to_their_calibration_means(kind):
    three = (
        decoder("csp")
        .fit(*imagery(45, classes=3))
        .model({name: (name,) for name in ("left", "right", "foot")})
    )
    signal, labels = imagery(90, classes=3, seed=1)
    signal[:, ::3] *= 2
    run, wanted = joined(signal, labels), np.where(labels[:, None] == np.arange(3), 1, -1)
    drifts = [
        np.abs((by_trial(decode(three, run, params))[:, -40:].mean(axis=1) - wanted)[-30:].mean(axis=0)).max()
        for params in ({}, {"*.adapt": kind})
    ]
    assert drifts[1] < 0.2 and drifts[0] > 0.5


def test_adaptation_is_refused_where_the_classifier_cannot_do_it():
    with pytest.raises(BbciError, match="cannot do supervised"):
        Engine(decoder("qda").fit(*imagery()).model(), {"adapt": "supervised"})


def test_an_adapting_run_replays_exactly(simulated, tmp_path):
    user, path = simulated_user("average", **CAP), tmp_path / "run.xdf"
    play("cursor", user, simulated, settings={"trials": 6}, params={"adapt": "supervised"}, record=path)
    recorded = [step.raw for step in read_run(path).steps]
    assert [step.raw for step in Replay(path)] == recorded
    assert [step.raw for step in Replay(path, params={"adapt": "off"})] != recorded


def test_evidence_builds_up_over_a_trial_and_does_not_read_the_cue():
    learned, (signal, labels) = imagery(60, depth=0.25), imagery(80, depth=0.25, seed=1)
    run = joined(signal, labels)
    plain, summing = (
        decoder(name, window_ms=400).fit(*learned).model(CLASSES) for name in ("csp", "csp+accumulate")
    )
    single, summed = (by_trial(decode(each, run))[..., 0] for each in (plain, summing))
    bits = mutual_information(summed, labels)
    assert bits[-1] > 2 * bits[LEAD // 4 + 5] and bits[-1] > 2 * mutual_information(single, labels)[-1]
    assert np.corrcoef(summed[:, LEAD // 4 - 1], single[:, LEAD // 4 - 1])[0, 1] > 0.99  # before the cue
    np.testing.assert_array_equal(by_trial(decode(summing, joined(signal, 1 - labels)))[..., 0], summed)


def test_an_early_marker_starts_accumulation_at_its_own_sample():
    summing, run = decoder("accumulate").fit(*imagery()).model(CLASSES), joined(*imagery(1, seed=1))
    engine = Engine(summing)
    steps = engine.push(run.signal[:101]) + engine.mark(run.markers[0]) + engine.push(run.signal[101:])
    assert steps == list(decode(summing, run))


def test_mutual_information_is_that_of_a_binary_gaussian_channel_and_never_above_one_bit():
    labels = np.arange(40_000) % 2
    outputs = np.random.default_rng(0).normal(size=(40_000, 3)) + np.outer(2 * labels - 1, [0, 1, 9])
    bits = mutual_information(outputs, labels)
    assert bits == pytest.approx([0, 0.486, 1], abs=0.01) and bits.max() <= 1  # 0.486: at 0 dB


def test_the_example_plug_in_trains_runs_live_and_replays(bbci, monkeypatch):
    plugin = "--plugin", ROOT / "examples" / "line_length.py"
    to_raw(joined(*imagery())).save(bbci.folder / "cued_raw.fif", verbose="error")
    assert bbci.json("train", "cued_raw.fif", "--method", "line-length+centroid", "--no-report", *plugin)[
        "usable"
    ]
    assert not (bbci.folder / "model.html").exists()
    with monkeypatch.context() as patch:
        patch.setenv(VARIABLE, str(plugin[1]))
        own = load_model(bbci.folder / "model.bbci")

    signal, labels = imagery(4, seed=1)
    sender, samples = Sender(labels=CHANNELS), joined(signal, labels).signal
    loop = Loop(bbci, sender.name, *plugin, model=own)
    sender.push(samples)
    live = np.array([loop.datagram()["raw"][0] for _ in range(len(samples) // 4)])
    loop.stop()
    assert list(live.reshape(4, -1)[:, -50:].mean(axis=1) > 0) == [False, True, False, True]

    assert "--plugin" in bbci.refusal("replay", loop.record)
    bbci.run("replay", loop.record, "--verify", "--csv", "again.csv", *plugin)
    with (bbci.folder / "again.csv").open(encoding="utf-8") as file:
        assert [float(row["raw"]) for row in csv.DictReader(file)] == pytest.approx(live, abs=1e-5)
