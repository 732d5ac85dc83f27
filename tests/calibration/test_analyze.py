import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from bbci_calibration.analyses.drawing import save_figure
from bbci_calibration.analyses.registry import ANALYSES, analyze
from bbci_calibration.analyses.responses import cut_responses
from bbci_calibration.data.signals import Signals
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_online.io.reading import read_recording
from support.data import real

CHANNELS = ("F3", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4")
LEFT_RIGHT, WITH_REST = "left,right", "left,right,rest"


def planted_recording(seed=0):
    """Each hand halves the 10 Hz amplitude on the other side for 3 s; `right` also evokes a peak at Pz."""
    random = np.random.default_rng(seed)
    cues = random.permutation(["left", "right", "rest"] * 40)
    markers = tuple(Marker(200 + 600 * trial, str(cue)) for trial, cue in enumerate(cues))
    signal = random.normal(size=(600 * len(cues) + 200, len(CHANNELS)))
    rhythms = 15 * sosfilt(
        butter(3, (9, 12), "bandpass", fs=100, output="sos"), random.normal(size=(2, len(signal)))
    )
    for at, cue in markers:
        if cue != "rest":
            rhythms[int(cue == "left"), at : at + 350] *= 0.5
        if cue == "right":
            signal[at + 20 : at + 40, CHANNELS.index("Pz")] += 5 * np.hanning(20)
    signal[:, [CHANNELS.index("C3"), CHANNELS.index("C4")]] += rhythms.T
    return Recording(signal.astype(np.float32), CHANNELS, 100.0, markers)


RECORDING = planted_recording()


def rows(result, key):
    return {record[key]: record for record in result.table.records()}


def test_trials_are_filtered_as_scipy_filters_the_whole_recording():
    responses, _ = cut_responses(Signals([RECORDING]), {"rest": ("rest",)}, (-1, 2), (8, 13))
    whole = sosfilt(butter(5, (8, 13), "bandpass", fs=100, output="sos"), RECORDING.signal, axis=0)
    at = [sample for sample, label in RECORDING.markers if label == "rest"][-1]
    assert responses.data[-1] == pytest.approx(whole[at - 100 : at + 200].T, abs=1e-4)
    assert responses.times_s[100] == pytest.approx(0)


def test_the_averages_differ_where_and_when_the_peak_was_planted():
    best = analyze("erp", RECORDING, LEFT_RIGHT).table.records()[0]
    assert (best["channel"], best["time_s"]) == ("Pz", pytest.approx(0.3, abs=0.05))
    assert best["signed_r2"] > 0.5 and best["fisher"] > 1


def test_the_spectra_differ_at_the_rhythm_with_opposite_signs_on_the_two_sides():
    found = rows(analyze("spectra", RECORDING, LEFT_RIGHT, reference="none", score="fisher"), "channel")
    assert found["C3"]["signed_r2"] < -0.3 < 0.3 < found["C4"]["signed_r2"]
    assert 9 <= found["C3"]["frequency_hz"] <= 12


@pytest.mark.parametrize(("classes", "estimator"), [(LEFT_RIGHT, "Conventional"), (WITH_REST, "Generalized")])
def test_half_the_amplitude_is_an_erd_of_three_quarters(classes, estimator):
    result = analyze("erd", RECORDING, classes, reference="none", interval_s=(1, 3.5))
    found = rows(result, "channel")
    assert [found["C4"]["erd_percent left"], found["C3"]["erd_percent right"]] == pytest.approx(
        [-75, -75], abs=8
    )
    assert abs(found["C3"]["erd_percent left"]) < 30
    assert result.notes[-1].startswith(estimator)


def test_only_the_conventional_estimator_takes_a_return_to_the_mean_for_dependence():
    result = analyze("conditional-erd", RECORDING, WITH_REST, reference="none", show=("C3",))
    ranges = {
        kind: np.ptp([row[-1] for row in result.table.rows if row[:2] == ("left", kind)])
        for kind in ("conventional", "generalized")
    }
    assert ranges["conventional"] > 100 > 2 * ranges["generalized"]


@pytest.mark.parametrize(
    ("name", "peaks"),
    [
        ("difference", ["Pz"]),
        ("logistic", ["Pz"]),
        ("erp-ica", ["Pz", "Pz"]),
        ("power-ratio", ["C4", "C3"]),
        ("source-projection", ["C4", "C3"]),
    ],
)
def test_the_forward_model_peaks_at_the_planted_source(name, peaks):
    assert [row[1] for row in analyze(name, RECORDING, LEFT_RIGHT).table.rows] == peaks


@pytest.mark.parametrize("name", ["max-power", "pca", "ica", "tdsep"])
def test_the_two_strongest_components_are_the_two_rhythms(name):
    first, second, *_ = analyze(name, RECORDING, LEFT_RIGHT).table.records()
    assert {first["peak"], second["peak"]} == {"C3", "C4"}
    assert 0.6 < first["variance_share"] + second["variance_share"] < 1


def test_the_spectrum_of_a_recording_without_markers_shows_its_rhythms():
    result = analyze("spectra", replace(RECORDING, markers=()))
    first, second, *_ = result.table.rows
    assert {first[0], second[0]} == {"C3", "C4"} and 9 <= first[1] <= 12
    assert f"{len(RECORDING.signal) // 500} stretches" in result.notes[0]


def test_az_is_significant_only_around_the_peak():
    found = analyze("az", RECORDING, "rest,right", permutations=39).values.records()
    times_s = [each["time_s"] for each in found if each["az"] > each["threshold"]]
    assert times_s and min(times_s) > 0.2


def test_curves_of_a_filter_learned_on_noise_stay_at_chance():
    noise = np.random.default_rng(1).normal(size=(len(RECORDING.signal), 40))
    recording = Recording(noise, tuple(f"E{each}" for each in range(40)), 100.0, RECORDING.markers)
    assert analyze("logistic", recording, LEFT_RIGHT).table.records()[0]["az"] < 0.75


def test_broken_trials_artifacts_and_bad_channels_are_left_out_and_counted():
    signal = RECORDING.signal.copy()
    first, second, third = [at for at, label in RECORDING.markers if label == "left"][:3]
    signal[first + 10] = np.nan
    signal[second : second + 50] *= 100
    signal[:, 0] = 0
    result = analyze("erp", replace(RECORDING, signal=signal, breaks=(third + 5,)), LEFT_RIGHT)
    assert result.notes[:2] == (
        "Trials: 37 left, 40 right. Left out: 1 with artifacts, 2 incomplete.",
        "The channel F3 is left out: flat.",
    )


@pytest.mark.parametrize("name", ["erp", "erd", "erp-ica"])
def test_one_class_on_one_unknown_channel_is_enough_and_text_stays_text(name, tmp_path):
    odd = "$\\frac$ <手>"
    recording = replace(RECORDING, signal=RECORDING.signal[:, 6:7], channels=("=" + odd,), kinds=())
    result = analyze(name, recording, {odd: "right"})
    save_figure(result.figure, tmp_path / "figure.svg")
    result.values.write_csv(tmp_path / "values.csv")
    assert "$\\frac$ &lt;手&gt;" in (tmp_path / "figure.svg").read_text(encoding="utf-8")
    assert f"'={odd}" in (tmp_path / "values.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("erdd", {}, "Did you mean 'erd'"),
        ("erp", {"span": (0, 1)}, "Did you mean 'span_s'"),
        ("erp", {"span_s": (1, 0)}, "--span"),
        ("erp", {"span_s": (0, float("nan"))}, "--span"),
        ("erp", {"interval_s": (0.5, 3)}, "--interval"),
        ("erp", {"baseline_s": (0, 0)}, "--baseline"),
        ("erp", {"band_hz": (20, 10)}, "--band"),
        ("erp", {"band_hz": (60, 80)}, "no band from 60"),
        ("erp", {"show": ("Oz",)}, "lacks the channels Oz"),
        ("erp", {"reference": "ears"}, "laplace"),
        ("erp", {"classes": "a=1,b=2"}, r"'left' \(40\)"),
        ("spectra", {"band_hz": (60, 80)}, "Lower --band"),
        ("az", {"permutations": 5}, "19 or more"),
        ("az", {"classes": "left"}, "two or more"),
        ("erd", {"classes": "rest"}, "Name another"),
    ],
)
def test_bad_input_gets_a_clear_message(name, options, message):
    with pytest.raises(BbciError, match=message):
        analyze(name, RECORDING, **{"classes": LEFT_RIGHT, **options})


def test_imagining_a_hand_desynchronizes_the_hand_area_opposite_in_a_real_person():
    runs = [read_recording(real(f"physionet/S001R{run:02}.edf")) for run in (4, 8, 12)]
    found = rows(
        analyze("erd", runs, "left=T1,right=T2", band_hz=(10, 14), show=("C3", "C4", "Oz")), "channel"
    )
    assert found["C3"]["erd_percent right"] < -30 and found["C4"]["erd_percent left"] < -30
    assert found["C4"]["erd_percent left"] < found["C4"]["erd_percent right"]
    assert found["Oz"]["erd_percent left"] > -15


def test_the_command_shows_that_targets_stand_out_in_real_eeg(bbci):
    files = sorted(real("muse-p300").glob("*.csv"))
    words = [
        "analyze",
        "az",
        *files,
        "--classes",
        "nontarget=1,target=2",
        "--span",
        "-0.2,0.6",
        "--csv",
        "az.csv",
    ]
    result = json.loads(bbci.run(*words, "--permutations", "39", "--json").stdout)
    best = max(result["table"], key=lambda row: row["az"])
    assert 0.3 < best["time_s"] < 0.45 and best["az"] > best["threshold"] + 0.05
    assert (bbci.folder / "az.png").read_bytes().startswith(b"\x89PNG")
    with (bbci.folder / "az.csv").open(encoding="utf-8") as file:
        early = [row for row in csv.DictReader(file) if float(row["time_s"]) < 0.1]
    assert early and all(float(row["p"]) > 0.05 for row in early)


def test_the_help_names_every_analysis():
    from bbci_calibration.commands.analyze import analyze as command

    assert set(ANALYSES) <= set(command.__doc__.replace(",", " ").replace(".", " ").split())
