from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyriemann.tangentspace import TangentSpace as RiemannTangent
from scipy.signal import lfilter, sosfilt, sosfilt_zi

from bbci_online.decoding.classifiers import Classifier, Linear
from bbci_online.decoding.engine import Engine
from bbci_online.decoding.features import BandAmplitude, TangentSpace
from bbci_online.decoding.filters import RunningFilters
from bbci_online.decoding.model import Output
from bbci_online.decoding.results import Decision, Step
from bbci_online.decoding.slow import Level
from bbci_online.eeg.markers import Marker
from bbci_online.errors import BbciError
from support.models import filter_bank, noise, power_model

MODEL = power_model(triggered=True)
SIGNAL = noise(600)


def scipy_filtered(bank, signal, band=0):
    """The plain way: every channel through SciPy, the spatial filter last."""
    state = sosfilt_zi(bank.sos[band])[:, :, None] * signal[0].astype(float)
    return sosfilt(bank.sos[band], signal.astype(float), axis=0, zi=state)[0] @ bank.spatial[band]


def stepped(bank, signal, step):
    filters = RunningFilters(bank, step)
    blocks = signal.astype(float).reshape(-1, step, signal.shape[1])
    return np.concatenate([filters.step(block, i == 0).copy() for i, block in enumerate(blocks)], axis=1)


def raws(results):
    return np.array([step.raw[0] for step in results if isinstance(step, Step)])


@pytest.mark.parametrize(
    ("rate_hz", "band", "step"),
    [(100, (8, 30), 4), (160, (8, 12), 1), (1000, (10, 11), 40), (2000, (0.5, 1.5), 8), (2000, (0.1, 3), 80)],
)
def test_filters_agree_with_scipy(rate_hz, band, step):
    bank, signal = filter_bank(8, rate_hz, bands=(band, (20, 40))), noise(20 * rate_hz)
    for index, (live, whole) in enumerate(zip(stepped(bank, signal, step), bank.apply(signal), strict=True)):
        expected = scipy_filtered(bank, signal, index)
        assert np.abs(live - expected).max() < 1e-9 * np.abs(expected).max()
        assert np.abs(whole - expected).max() < 1e-8 * np.abs(expected).max()


def test_fir_and_mixing_follow_the_iir_filter():
    fir = np.array([[1.0, 0, 0, 0, 0, 0], [0, 0, 0.5, 0, 0, 1]])
    bank = filter_bank(8, 100, bands=((8, 30), (8, 30)), fir=fir, mixing=np.array([[1.0, -2.0]]))
    first, second = (lfilter(fir[i], 1, scipy_filtered(bank, SIGNAL, i), axis=0) for i in (0, 1))
    np.testing.assert_allclose(stepped(bank, SIGNAL, 4)[0], first - 2 * second, atol=1e-9)
    np.testing.assert_allclose(bank.apply(SIGNAL)[0], first - 2 * second, atol=1e-9)


def test_raw_output_is_the_classifier_on_log_variance():
    power = scipy_filtered(MODEL.features["power"].filters, SIGNAL) ** 2
    expected = [np.log(power[end - 40 : end].mean(axis=0)) for end in range(40, 601, 4)]
    steps = Engine(MODEL).push(SIGNAL)
    classifier = MODEL.outputs[0].classifier
    assert [step.valid for step in steps] == [False] * 9 + [True] * 141
    assert (steps[0].step, steps[0].time, steps[-1].time) == (0, 0.04, 6.0)
    np.testing.assert_allclose(raws(steps)[9:], expected @ classifier.weights + classifier.bias, atol=1e-9)


@pytest.mark.parametrize(("samples", "newest"), [(100, 30), (12, 4), (8, 2), (4, 1)])
def test_band_amplitude_mixes_the_whole_window_with_its_newest_part(samples, newest):
    model, signal = power_model(bands=((8, 13), (16, 30))), noise(600)
    bank, classifier = model.features["power"].filters, model.outputs[0].classifier
    engine, found = Engine(replace(model, features={"power": BandAmplitude(bank, 10.0 * samples)})), []
    for chunk in np.split(signal, 100):
        found += engine.push(chunk)
        engine.prepare()
    amplitude = np.abs(np.hstack([scipy_filtered(bank, signal, band) for band in (0, 1)]))
    for step in found[30:]:
        end = round(100 * step.time)
        whole, part = (np.log(amplitude[end - count : end].mean(axis=0)) for count in (samples, newest))
        assert step.raw[0] == pytest.approx(classifier.score((4 * whole + 2 * part) / 3))


@pytest.mark.parametrize("version", [1, 2])
@given(when=st.lists(st.booleans(), min_size=60, max_size=60))
def test_a_level_is_the_limited_mean_of_each_window_prepared_or_not(version, when):
    feature, signal = Level(filter_bank(8, 100, bands=((0.3, 8),)), 400.0), SIGNAL[:240]
    outputs = [Output(name, ("a", "b"), ("level",), Linear(np.ones(3), 0.0)) for name in ("short", "long")]
    model = replace(MODEL, features={"level": feature}, outputs=tuple(outputs))

    def run(prepared):
        engine, steps = Engine(model, {"window_ms": 40}, version=version), []
        for block, is_prepared in zip(np.split(signal, 60), prepared, strict=True):
            steps += engine.push(block)
            if is_prepared:
                engine.prepare()
        return steps

    steps, filtered = run(when), scipy_filtered(feature.filters, signal)
    assert steps == run([False] * 60)
    for step in steps[9:]:
        end = round(100 * step.time)
        expected = [np.tanh(filtered[end - count : end].mean(axis=0) / 3).sum() for count in (4, 40)]
        assert step.raw == pytest.approx(expected, abs=1e-9)


def test_tangent_space_agrees_with_pyriemann():
    feature = TangentSpace(filter_bank(8, 100), 400.0, ridge=0.0)
    weights = np.arange(6.0)
    output = replace(MODEL.outputs[0], classifier=Linear(weights, 0.0))
    model = replace(MODEL, features={"power": feature}, outputs=(output,))
    window = scipy_filtered(feature.filters, SIGNAL)[-40:]
    expected = RiemannTangent().fit(np.eye(3)[None]).transform((window.T @ window / 40)[None])
    assert raws(Engine(model).push(SIGNAL))[-1] == pytest.approx(expected[0] @ weights, abs=1e-9)


@given(st.lists(st.integers(0, 600), max_size=30))
def test_any_chunking_gives_identical_output(cuts):
    def run(pieces):
        engine = Engine(MODEL, {"integration": 3})
        engine.mark(Marker(333, "key"))
        return [result for piece in pieces for result in engine.push(piece)]

    assert run(np.split(SIGNAL, sorted(cuts))) == run([SIGNAL])


@given(st.integers(1, 599))
def test_no_output_depends_on_a_later_sample(cut):
    other = np.concatenate((SIGNAL[:cut], noise(600 - cut, seed=5)))
    assert Engine(MODEL).push(other)[: cut // 4] == Engine(MODEL).push(SIGNAL)[: cut // 4]


def test_shaping_follows_the_formula_from_the_step_named():
    engine = Engine(MODEL)
    steps = engine.push(SIGNAL[:202])
    engine.set({"bias": 0.2, "scale": 3, "integration": 5})
    first = engine.step
    steps += engine.push(SIGNAL[202:])
    assert steps[first - 1].control == steps[first - 1].raw
    for step in steps[first:]:
        assert step.control[0] == pytest.approx(3 * (raws(steps)[step.step - 4 : step.step + 1].mean() + 0.2))


def test_dead_zone_and_clipping():
    steps = Engine(MODEL, {"dead_zone": 0.05, "clip": 0.1}).push(SIGNAL)
    expected = np.where(np.abs(raws(steps)) < 0.05, 0, raws(steps).clip(-0.1, 0.1))
    assert [step.control[0] for step in steps] == expected.tolist()
    assert 0 < np.mean(np.abs(expected) == 0.1) < 1


def test_a_new_window_acts_at_once():
    engine = Engine(MODEL)
    engine.push(SIGNAL[:300])
    engine.set({"window_ms": 1200})
    expected = raws(Engine(power_model(window_ms=1200.0)).push(SIGNAL))[75:]
    np.testing.assert_allclose(raws(engine.push(SIGNAL[300:])), expected, atol=1e-12)


@pytest.mark.parametrize(
    "bad",
    [{"integration": 0}, {"integration": 2.5}, {"scale": float("nan")}, {"scale": "2"}, {"scale": True},
     {"gain": 1}, {"side.window_ms": 100}, {"adapt": "supervised"}, {"*.gain": 1}],
)  # fmt: skip
def test_a_change_applies_whole_or_not_at_all(bad):
    engine = Engine(MODEL)
    before = engine.params
    with pytest.raises(BbciError):
        engine.set({"bias": 1, **bad})
    assert engine.params == before


def test_parameters_address_one_output_or_all():
    model = replace(MODEL, outputs=(*MODEL.outputs, replace(MODEL.outputs[0], name="other")))
    params = Engine(model, {"*.scale": 2, "side.bias": 1, "control.bias": -1}).params
    assert [params[name] for name in ("scale", "other.scale", "side.scale")] == [2, 2, 1]
    assert [params[name] for name in ("bias", "other.bias", "side.bias")] == [-1, 0, 1]


def test_a_large_offset_does_not_ring():
    offset = SIGNAL.astype(float) + np.linspace(-3e5, 3e5, 8)
    np.testing.assert_allclose(raws(Engine(MODEL).push(offset)), raws(Engine(MODEL).push(SIGNAL)), atol=1e-8)


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e38])
def test_unusable_samples_make_the_output_invalid_and_leave_no_trace(value):
    spoiled = SIGNAL.copy()
    spoiled[201, 3] = value
    steps = Engine(MODEL).push(spoiled)
    assert [step.step for step in steps[10:] if not step.valid] == list(range(50, 60))
    assert all(step.raw == step.control == [0.0] for step in steps[50:60])
    assert raws(steps[51:]).tolist() == raws(Engine(MODEL).push(SIGNAL[204:])).tolist()


def test_a_flat_signal_is_invalid():
    steps = Engine(MODEL).push(np.concatenate((SIGNAL[:200], np.zeros((200, 8)))))
    assert steps[49].valid and not any(step.valid for step in steps[54:])


def test_a_huge_artifact_leaves_no_rounding_error_in_the_sums():
    spoiled = np.concatenate((SIGNAL, SIGNAL)).astype(float)
    spoiled[100] = 1e12
    assert raws(Engine(MODEL).push(spoiled))[-1] == pytest.approx(
        raws(Engine(MODEL).push(SIGNAL))[-1], abs=1e-9
    )


def test_a_failing_stage_makes_the_output_invalid_until_it_works_again():
    class Fragile(Classifier):
        def score(self, features):
            if features[0] > 12:
                raise RuntimeError("too loud")
            return features[0]

    engine = Engine(replace(MODEL, outputs=(replace(MODEL.outputs[0], classifier=Fragile()),)))
    assert not engine.push(1000 * SIGNAL)[-1].valid and "too loud" in engine.fault
    assert engine.push(SIGNAL)[-1].valid and not engine.fault


def decision(signal, fed_before, sample=333):
    engine = Engine(MODEL)
    results = (
        engine.push(signal[:fed_before])
        + engine.mark(Marker(sample, "key"))
        + engine.push(signal[fed_before:])
    )
    (found,) = (result for result in results if isinstance(result, Decision))
    return found, results.index(found)


def test_a_triggered_output_reads_exactly_its_window():
    means = scipy_filtered(MODEL.features["slow"].filters, SIGNAL)[298:328].mean(axis=0)
    found, steps_before = decision(SIGNAL, 0)
    assert (found.time, found.marker, found.valid, steps_before) == (3.33, "key", True, 82)
    assert found.raw == pytest.approx(means[0] - means[1], abs=1e-9)


@pytest.mark.parametrize("fed_before", [300, 333, 363, 600])
def test_a_late_marker_gives_the_same_answer(fed_before):
    assert decision(SIGNAL, fed_before)[0] == decision(SIGNAL, 0)[0]


def test_samples_after_the_lead_time_do_not_change_a_decision():
    changed = np.concatenate((SIGNAL[:329], noise(271, seed=9)))
    assert decision(changed, 400, sample=334)[0] == decision(SIGNAL, 400, sample=334)[0]


def test_a_window_that_is_broken_gone_or_before_the_start_gets_an_invalid_answer():
    spoiled = SIGNAL.copy()
    spoiled[310] = np.nan
    assert not decision(spoiled, 0)[0].valid
    assert not decision(noise(3000), 3000)[0].valid
    assert not decision(SIGNAL, 0, sample=20)[0].valid


def test_a_marker_whose_window_the_signal_never_fills_is_answered_at_the_end():
    engine = Engine(MODEL)
    assert engine.push(SIGNAL) and engine.mark(Marker(620, "key")) == []
    assert engine.finish() == [Decision("side", "key", 620, 6.2, 0.0, 0.0, False)]


@given(st.lists(st.booleans(), min_size=150, max_size=150))
def test_preparing_changes_no_result(when):
    spoiled = SIGNAL.copy()
    spoiled[300] = np.nan

    def run(prepared):
        engine, results = Engine(MODEL), []
        for index, block in enumerate(np.split(spoiled, 150)):
            results += engine.push(block) + engine.mark(Marker(4 * index, "key"))
            if prepared[index]:
                engine.prepare()
            if index % 40 == 0:
                engine.set({"window_ms": 200 + index})
        return results

    assert run(when) == run([False] * 150)


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (SIGNAL.T, r"not \(8, 600\). Swap"),
        (SIGNAL[0], r"not \(8,\). Give it two axes"),
        (SIGNAL[:, :1], r"not \(600, 1\). Pick the model's channels"),
        (SIGNAL[None], "one stretch"),
        (SIGNAL.astype(str), "not text"),
        (SIGNAL.astype(complex), "not complex"),
        ("C3", "not text"),
        ([[0.0] * 8, [0.0]], "unequal length"),
        ({"C3": 1.0}, "not a dict"),
        (None, "one stretch"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_samples_of_a_wrong_shape_are_refused_and_change_nothing(samples, cause):
    engine = Engine(MODEL)
    with pytest.raises(BbciError, match=cause):
        engine.push(samples)
    assert engine.push(SIGNAL) == Engine(MODEL).push(SIGNAL)


def test_lists_integers_and_nothing_are_taken_as_samples():
    whole = SIGNAL.round()
    assert Engine(MODEL).push(whole.tolist()) == Engine(MODEL).push(whole.astype(np.int16)) != []
    assert Engine(MODEL).push(whole.tolist()) == Engine(MODEL).push(whole)
    assert Engine(MODEL).push([]) == []
