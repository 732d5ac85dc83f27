"""What the operator chooses by hand, and what a file marks as bad, reach every kind of training."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import sosfreqz
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from bbci_calibration import Signals, analyze, train
from bbci_calibration.classifiers.learners import MulticlassLda
from bbci_calibration.commands.train import train as train_command
from bbci_calibration.evaluation.jobs import fingerprint
from bbci_calibration.training.kinds import KINDS
from bbci_online import BbciError, Marker, decode, load_model
from support.planted import CHANNELS, imagery, joined
from support.xdf import XdfFile

CLASSES, TRIALS = "left,right", 24
CUED_KINDS = sorted(
    KINDS.keys() - {"ssvep", "workload"}
)  # those need other signals, and have their own files
RECORDING = joined(*imagery(TRIALS, seed=1))
CUES = [at for at, label in RECORDING.markers if label != "cue-end"]


def trained(recording, kind, **options):
    method = {"imagery": "csp", "selfpaced": "csp"}.get(kind, "means")
    return train(recording, CLASSES, paradigm=kind, method=method, **options)


def with_channels(recording, **signals):
    signal = np.column_stack((recording.signal, *signals.values()))
    return replace(recording, signal=signal, channels=(*recording.channels, *signals), kinds=())


def raw_outputs(model, recording):
    return np.hstack([each.raw for each in decode(model, recording)])


@pytest.mark.parametrize("kind", CUED_KINDS)
def test_what_a_file_marks_as_bad_is_left_out_and_counted(kind):
    spans, signal = tuple((at - 100, at + 100) for at in CUES[4:7]), RECORDING.signal.copy()
    marked = replace(RECORDING, bad_channels=("Cz",), bad_spans=spans)
    for first, end in spans:
        signal[first:end] *= 30
    signal[:, CHANNELS.index("Cz")] *= 3
    training = trained(marked, kind)
    assert training.figures["bad_channels"] == {"Cz": "marked bad in the file"}
    whole = trained(RECORDING, kind)
    assert training.estimate.trials == whole.estimate.trials - 3
    assert training.figures["trials_left_out"] == whole.figures["trials_left_out"] + 3
    assert "Trials left out: 3 (marked bad in the file)." in training.warnings
    spoiled = trained(replace(marked, signal=signal), kind)
    np.testing.assert_allclose(raw_outputs(spoiled.model, RECORDING), raw_outputs(training.model, RECORDING))


@pytest.mark.parametrize(("offset", "is_whole"), [(-20, True), (-19, False), (79, False), (80, True)])
def test_no_window_spans_a_break(offset, is_whole):
    signals = Signals([replace(RECORDING, breaks=(CUES[2] + offset,))])
    events = signals.events({"left": ("left",)}, -20, 80)
    assert (CUES[2] in events.at.samples) == is_whole
    assert [each.reason for each in events.left_out] == ["a gap in the signal"] * (not is_whole)


@pytest.mark.parametrize("kind", CUED_KINDS)
def test_band_and_channels_can_be_chosen_by_hand(kind):
    training = trained(RECORDING, kind, band=(9, 13), use="c3, Cz,C4,CP3", bad=["cp3"])
    assert training.model.channels == ("C3", "Cz", "C4")
    assert training.figures["bad_channels"] == {"CP3": "named as bad"}
    assert any("Chosen by hand: 9 to 13 Hz; C3, Cz, C4." in note for note in training.notes)
    sos = next(iter(training.model.features.values())).filters.sos[0]
    gains = np.abs(sosfreqz(sos, [5, 9, 11, 13, 20], fs=100)[1])
    assert gains == pytest.approx([0, 0.5**0.5, 1, 0.5**0.5, 0], abs=0.02)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"band": (13, 9)}, "--band takes two frequencies"),
        ({"band": (30, 70)}, "must end by 50 Hz"),
        ({"band": (8, 13), "method": "slow"}, "--band does not apply"),
        ({"use": "C3,C5"}, "--use names an unknown channel"),
        ({"bad": "T7"}, "--bad names an unknown channel"),
        ({"use": "C3", "bad": "C3"}, "Every channel of --use is left out"),
        ({"bad": CHANNELS}, "Every EEG channel"),
    ],
)
def test_a_choice_that_cannot_be_is_refused(options, message):
    with pytest.raises(BbciError, match=message):
        train(RECORDING, **options)


def test_eog_and_emg_are_tried_alone_and_one_that_tells_the_class_is_a_warning():
    eog, emg = np.random.default_rng(0).normal(size=(2, len(RECORDING.signal)))
    for at in CUES[::2]:
        eog[at + 30 : at + 290] += 20
    training = trained(with_channels(RECORDING, EOG=eog, EMG=emg), "imagery")
    accuracy = training.figures["artifact_accuracy"]
    assert accuracy["eog"] > 0.9 > 0.7 > accuracy["emg"] and training.model.channels == CHANNELS
    assert [each[:9] for each in training.warnings if "alone" in each] == ["EOG alone"]
    assert [each[:9] for each in training.notes if "no better than chance" in each] == ["EMG alone"]


def test_the_eyes_are_subtracted_with_the_eog_channels_in_erps_and_analyses():
    random, pattern = np.random.default_rng(0), np.array([*np.linspace(0.5, 0.1, len(CHANNELS)), 1])

    def blinking(recording, blinks):
        plain = with_channels(recording, EOG=random.normal(size=len(recording.signal)))
        return replace(plain, signal=plain.signal + np.outer(blinks, pattern))

    blinks = np.zeros(len(RECORDING.signal))
    for at in CUES[::2]:
        blinks[at + 20 : at + 50] = 300 * np.hanning(30)
    cued = blinking(RECORDING, blinks)
    eyes = replace(
        blinking(RECORDING, 10 * blinks), markers=(Marker(0, "eyes/blink"), Marker(9000, "cue-end"))
    )
    cleaned = trained(cued, "erp", eyes=eyes)
    assert trained(cued, "erp").accuracy > 0.9 and not cleaned.usable
    assert cleaned.model.channels == (*CHANNELS, "EOG")
    assert np.abs(cleaned.details.signal.mean(axis=0)).max() < 20

    def largest(**options):
        rows = analyze("erp", cued, CLASSES, **options).values.rows
        return max(abs(cell) for row in rows for cell in row if isinstance(cell, float))

    assert largest(eyes=eyes) < 20 < 80 < largest()


@pytest.mark.parametrize(
    "step", [lambda each: train(each, "a=1,b=2"), lambda each: analyze("erp", each, "a=1,b=2")]
)
def test_a_readers_warning_comes_with_the_failure_that_it_may_explain(step):
    with pytest.raises(BbciError, match=r"No marker is labelled.*The marker file is missing"):
        step(replace(RECORDING, warnings=("The marker file is missing.",)))


@pytest.fixture
def two_streams(tmp_path):
    """Cues, and a button box that sends the same labels."""
    file = XdfFile()
    eeg, cues, buttons = file.stream("amp", labels=CHANNELS), file.markers("cues"), file.markers("buttons")
    file.samples(eeg, RECORDING.signal, 10 + np.arange(len(RECORDING.signal)) / 100)
    file.samples(
        cues, [label for _, label in RECORDING.markers], [10 + at / 100 for at, _ in RECORDING.markers]
    )
    file.samples(buttons, ["left"] * 6, [10 + (at + 320) / 100 for at in CUES[:6]])
    file.close()
    (tmp_path / "run.xdf").write_bytes(file.data)
    return tmp_path / "run.xdf"


def test_a_class_that_two_streams_feed_is_a_warning():
    streams = {"cues": frozenset({"left", "right"}), "buttons": frozenset({"left"})}
    (warning,) = trained(replace(RECORDING, marker_streams=streams), "imagery").warnings
    assert "'left' gets markers from 'cues' and 'buttons'" in warning


def test_a_replaced_model_is_kept_and_an_input_is_never_replaced(two_streams, capsys):
    out = two_streams.with_name("m.bbci")
    for method in ("csp", "car"):
        train_command([two_streams], out=out, method=method, no_report=True, as_json=True)
    first, second = map(json.loads, capsys.readouterr().out.splitlines())
    assert first["backup"] is None and load_model(second["backup"]).training["method"] == "csp"
    train_command([two_streams], out=out, method="csp", no_report=True)
    assert "m-backup-2.bbci, the model that was there before" in capsys.readouterr().out
    text = two_streams.with_name("eyes.txt")
    text.write_text("not read yet", encoding="utf-8")
    with pytest.raises(BbciError, match="also an input"):
        train_command([two_streams], out=text, eyes=text)


def test_a_kept_evaluation_depends_on_the_bids_tables_beside_the_recording(tmp_path):
    eeg = tmp_path / "sub-01_task-mi_eeg.edf"
    eeg.write_bytes(b"samples")
    seen = {fingerprint(eeg)}
    for name, text in (("events", "one"), ("events", "two"), ("channels", "one")):
        (tmp_path / f"sub-01_task-mi_{name}.tsv").write_text(text, encoding="utf-8")
        seen.add(fingerprint(eeg))
    assert len(seen) == 4


def test_multiclass_lda_decides_as_scikit_learns():
    random, labels = np.random.default_rng(0), np.arange(300) % 4
    vectors = (random.normal(size=(300, 5)) + random.normal(size=(4, 5))[labels]) @ random.normal(size=(5, 5))
    scores = [each.score(vectors) for each in MulticlassLda(0.0).fit_all(vectors[:, None], labels)]
    assert list(np.argmax(scores, axis=0)) == list(
        LinearDiscriminantAnalysis().fit(vectors, labels).predict(vectors)
    )
