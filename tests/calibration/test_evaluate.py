import csv
import json
import shutil
import sys
from itertools import chain

import numpy as np
import psutil
import pytest
from scipy.stats import ttest_rel, wilcoxon
from sklearn.neighbors import KNeighborsClassifier

from bbci_calibration.evaluation.candidates import parse_methods
from bbci_calibration.evaluation.comparison import evaluate
from bbci_calibration.evaluation.jobs import EvaluationJob, Workers, fingerprint
from bbci_calibration.evaluation.paired import holm, paired_test
from bbci_calibration.evaluation.participants import group_files, read_usable
from bbci_calibration.evaluation.sweeps import simulated_sweep, sweep
from bbci_calibration.training import train
from bbci_calibration.validation.schemes import SCHEMES, divide
from bbci_feedback.bitrate import bits_per_decision
from bbci_online.decoding.offline import decode
from bbci_online.decoding.results import Step
from bbci_online.eeg.channels import channel
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.io.reading import read_recording
from bbci_online.runtime.run import Run
from bbci_simulators import simulated_calibration, simulated_user
from bbci_simulators.virtual import calibrate, play
from support.network import Network
from support.processes import wait_for

SMALL = {"channels": 8, "rate_hz": 100.0}
HERE = Workers(jobs=1)
LABELS, RUNS = np.arange(40) % 2, np.arange(40) // 10


def saved(recording, path):
    with Run(None, path) as run:
        run.connect(Source("eeg", tuple(map(channel, recording.channels)), recording.rate_hz))
        for sample, label in recording.markers:
            run.mark(label, sample / recording.rate_hz)
        run.push(recording.signal, np.arange(len(recording.signal)) / recording.rate_hz)
    return path


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    """Two runs each of a user with control and of one without."""
    folder = tmp_path_factory.mktemp("people")
    return {
        user: [
            saved(
                simulated_calibration(user, trials=20, session=run, **SMALL),
                folder / f"sub-{user}_run-{run}.xdf",
            )
            for run in range(2)
        ]
        for user in ("strong", "none")
    }


def details(result, key="participant"):
    return {record[key]: record for record in result.values.records()}


def test_a_day_is_tested_after_learning_only_from_earlier_days_and_a_person_only_from_others():
    days = [(list(learned), list(tested)) for learned, tested in divide("days", LABELS, RUNS, 5)]
    assert days == [(list(range(start)), list(range(start, start + 10))) for start in (10, 20, 30)]
    ((learned, tested),) = divide("people", LABELS, (RUNS == 1).astype(int), 5)
    assert list(tested) == list(range(10, 20)) and not set(learned) & set(tested) and len(learned) == 30


@pytest.mark.parametrize("scheme", [name for name in SCHEMES if name not in ("days", "people")])
def test_no_scheme_tests_a_trial_twice_or_one_that_it_learned_from(scheme):
    folds = divide(scheme, LABELS, RUNS, 5)
    assert len(folds) == {"forward": 1, "runs": 4, "loo": 40}.get(scheme, 5)
    assert all(sorted([*learned, *tested]) == list(range(40)) for learned, tested in folds)
    assert sorted(np.concatenate([tested for _, tested in folds])) == list(
        range(20 * (scheme == "forward"), 40)
    )
    is_in_stretches = all(np.ptp(tested) == len(tested) - 1 for _, tested in folds)
    assert is_in_stretches == (scheme != "kfold")


def test_slashes_expand_into_every_combination():
    (variants,) = parse_methods("csp/fbcsp:SVC:C=1/10:kernel=poly").values()
    settings = [(each.method, each.classifier.C, each.classifier.kernel) for each in variants]
    assert settings == [(method, c, "poly") for method in ("csp", "fbcsp") for c in (1, 10)]


def test_files_are_grouped_by_name_by_folder_or_by_pattern():
    files = [
        "a/S001R04.edf",
        "b/S001R08.edf",
        "x/sub-07_run-1.edf",
        "ann/1.xdf",
        "ann/2.xdf",
    ]
    assert {name: len(each) for name, each in group_files(files).items()} == {
        "S001": 2,
        "sub-07": 1,
        "ann": 2,
    }
    assert len(group_files(files, "file")) == 5
    assert list(group_files(["p1-a.xdf", "p1-b.xdf", "p2-a.xdf"], r"p\d")) == ["p1", "p2"]


def test_a_copy_of_a_recording_is_left_out(people, tmp_path):
    copy = shutil.copy(people["none"][0], tmp_path / "copy.xdf")
    recordings, problems = read_usable([people["none"][0], copy], None)
    assert (
        len(recordings) == 1
        and problems[0].startswith("copy.xdf is left out.")
        and "same recording" in problems[0]
    )


def test_the_paired_tests_agree_with_scipy_and_holm_with_its_definition():
    first, other = np.random.default_rng(0).uniform(size=(2, 7, 20))
    a, b = (
        {at: {"accuracy": row.mean(), "by_trial": row} for at, row in enumerate(each)}
        for each in (first, other)
    )
    gain = other.mean() - first.mean()
    assert paired_test(a, b, over_trials=True) == pytest.approx(
        (gain, ttest_rel(other.ravel(), first.ravel()).pvalue)
    )
    assert paired_test(a, b, over_trials=False) == pytest.approx(
        (gain, wilcoxon(other.mean(1), first.mean(1)).pvalue)
    )
    assert paired_test(a, a, over_trials=False) == (0, 1)
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])


def test_by_run_it_scores_what_the_live_engine_gives_with_a_model_of_the_other_run(people):
    recordings = [read_recording(path) for path in people["strong"]]
    hits = []
    for learned, tested in (recordings, recordings[::-1]):
        steps = [
            each
            for each in decode(train(learned, method="csp", window_ms=1000).model, tested)
            if isinstance(each, Step)
        ]
        times_s, raw = np.array([(each.time, each.raw[0]) for each in steps]).T
        for at, label in tested.markers:
            if label in ("left", "right"):
                inside = (at / 100 + 1.5 <= times_s) & (times_s <= at / 100 + 3.5)
                hits.append(np.mean((raw[inside] > 0) == (label == "right")))
    result = evaluate(people["strong"], methods="csp", validation="runs", window_ms=1000, workers=HERE)
    (row,) = result.table.records()
    assert row["accuracy"] == pytest.approx(np.mean(hits), abs=0.01)
    pace_s = np.median(np.diff([at for at, label in tested.markers if label != "cue-end"])) / 100
    assert row["bits_per_minute"] == pytest.approx(bits_per_decision(row["accuracy"]) * 60 / pace_s, rel=0.05)


def test_any_classifier_takes_part_and_without_control_all_are_at_chance(people):
    methods = {
        "knn": ("csp", KNeighborsClassifier(15)),
        "svm": "csp:SVC:C=0.1/1",
        "guess": "csp:DummyClassifier",
    }
    result = evaluate(people, methods=methods, folds=3, workers=HERE)
    rows = {(each["method"], each["participant"]): each for each in result.values.records()}
    for method in ("knn", "svm"):
        assert rows[method, "strong"]["accuracy"] > 0.75 and rows[method, "strong"]["auc"] > 0.8
        assert rows[method, "none"]["accuracy"] == pytest.approx(0.5, abs=0.15)
    assert rows["svm", "strong"]["chosen"].startswith("csp:SVC:C=")
    guess = result.table.records()[-1]
    assert guess["gain"] < -0.1 and guess["p"] < 0.05


def test_on_events_it_gives_the_figures_that_training_gives(tmp_path):
    user = simulated_user("strong", **SMALL)
    for game, trials, paradigm, method in (
        ("oddball", 1, "erp", "means"),
        ("selfpaced", 30, "selfpaced", "slow"),
    ):
        path = tmp_path / f"{game}.xdf"
        calibrate(game, user, settings={"trials": trials}, record=path)
        result = evaluate([path], methods=[method, f"{method}:SVC"], paradigm=paradigm, workers=HERE)
        own, foreign = result.table.records()
        assert own["accuracy"] == pytest.approx(train(path, paradigm=paradigm, method=method).accuracy)
        assert foreign["auc"] > 0.55


def test_the_command_goes_past_bad_files_uses_several_cores_and_resumes(people, bbci):
    (bbci.folder / "sub-strong_run-9.edf").write_bytes(b"no EEG")
    files = [*people["strong"], "sub-strong_run-9.edf", *people["none"], "sub-gone.xdf"]
    done = bbci.run(
        "evaluate", *files, "--classes", "left,right", "--methods", "csp,rcsp", "--jobs", "2", "--json"
    )
    result = json.loads(done.stdout)
    assert [(each["method"], each["participants"]) for each in result["results"]] == [("csp", 2), ("rcsp", 2)]
    assert "sub-strong_run-9.edf is left out" in done.stderr and "sub-gone" in result["problems"][1]
    assert "100%" in done.stderr
    with (bbci.folder / "evaluation" / "results.csv").open(encoding="utf-8") as file:
        assert float(next(csv.DictReader(file))["accuracy"]) == result["results"][0]["accuracy"]
    assert (bbci.folder / "evaluation" / "results.png").read_bytes().startswith(b"\x89PNG")

    shown = []
    resuming = Workers(
        1, cache=bbci.folder / "evaluation" / "done", progress=lambda _, text: shown.append(text)
    )
    for workers in (resuming, HERE):
        again = evaluate([bbci.folder / each for each in files], "left,right", "csp,rcsp", workers=workers)
        assert again.table.records() == result["results"]
    assert shown[0] == "4 of 6 done before"


def test_a_kept_outcome_serves_only_the_same_content_and_only_while_it_is_whole(tmp_path):
    calls, workers = [], Workers(1, cache=tmp_path / "done")

    def run(path):
        return workers.run(
            [EvaluationJob("job", fingerprint(path), lambda: {"calls": calls.append(1) or len(calls)})]
        )[0]["calls"]

    header, data = tmp_path / "a.vhdr", tmp_path / "a.eeg"
    header.write_bytes(b"header"), data.write_bytes(b"one"), (tmp_path / "a.vmrk").touch()
    assert [run(header), run(header)] == [1, 1]
    data.write_bytes(b"two")
    assert run(header) == 2
    for kept in (tmp_path / "done").iterdir():
        kept.write_text(kept.read_text().replace('"calls": 2', '"calls": 7'))
    assert run(header) == 3


def test_a_local_dask_cluster_gives_the_same_results(people):
    distributed = pytest.importorskip("distributed")
    unseen = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, processes=False, protocol="tcp://", host="127.0.0.1",
        dashboard_address=None, worker_dashboard_address="127.0.0.1:0", scheduler_kwargs=unseen,
    ) as cluster:  # fmt: skip
        there = evaluate(
            people, methods="csp,csp:SVC", folds=2, workers=Workers(dask=cluster.scheduler_address)
        )
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) >= 4
        listening = [each.laddr.ip for each in psutil.Process().net_connections() if each.status == "LISTEN"]
        assert set(listening) == {"127.0.0.1"}
    assert there.values == evaluate(people, methods="csp,csp:SVC", folds=2, workers=HERE).values


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": "cps"}, "Unknown method 'cps'"),
        ({"methods": ""}, "one method or more"),
        ({"methods": "csp:SVM"}, "Did you mean 'SVC'"),
        ({"methods": "csp:SVC:c=1"}, "Unknown parameter of SVC"),
        ({"methods": "csp:SVC:C=-1"}, "'C' parameter.*Check the method"),
        ({"methods": "csp:VotingClassifier"}, "plugin"),
        ({"methods": {"a": ("csp", print)}}, "no scikit-learn classifier"),
        ({"classes": "a=T1,b=T2"}, r"'left' \(10\)"),
        ({"validation": "runs"}, "two recordings or more"),
        ({"validation": "random"}, "kfold"),
        ({"paradigm": "telepathy"}, "imagery"),
        ({"folds": 1}, "--folds"),
        ({"window_ms": float("nan")}, "--window"),
    ],
)
def test_bad_input_gets_a_clear_message(people, options, message):
    with pytest.raises(BbciError, match=message):
        evaluate(people["strong"][:1], **{"methods": "csp", **options}, workers=HERE)


@pytest.fixture(scope="module")
def played(people, tmp_path_factory):
    """A cursor run, its result, and its model."""
    path, model = tmp_path_factory.mktemp("run") / "run.xdf", train(people["strong"], method="csp").model
    user = simulated_user("strong", session=3, **SMALL)
    return path, play("cursor", user, model, settings={"trials": 12, "speed": 1.0}, record=path).result, model


def test_a_sweep_repeats_the_recorded_result_and_shows_what_a_wrong_bias_costs(played, bbci):
    path, recorded, _ = played
    result = bbci.json("evaluate", path, "--sweep", "bias=-9,0", "--sweep", "scale=0.05,1", "--jobs", "1")
    rows = {(each["bias"], each["scale"]): each for each in result["results"]}
    assert (rows[0, 1]["trials"], rows[0, 1]["hits"]) == (12, recorded["hits"])
    assert rows[0, 1]["bits_per_minute"] == pytest.approx(recorded["bits_per_minute"], rel=0.1)
    assert rows[-9, 1]["accuracy"] == 0.5 and rows[-9, 1]["auc"] == rows[0, 1]["auc"]
    assert rows[0, 0.05]["bits_per_minute"] < rows[0, 1]["bits_per_minute"] / 3


def test_a_long_window_or_integration_lags_behind_the_cue(played, people):
    grid = {"window": [750, 5000], "integration": [1, 300]}
    prompt, *slow = sweep(people["strong"][:1], grid, model=played[2], workers=HERE).table.records()
    assert (prompt["window_ms"], prompt["integration"]) == (750, 1)
    assert all(each["auc"] < prompt["auc"] for each in slow)


def test_in_closed_loop_a_wrong_bias_costs_the_simulated_user_hits():
    result = simulated_sweep("cursor", {"bias": [0, 4]}, user="strong", seeds=1, workers=HERE)
    right, wrong = result.table.records()
    assert right["accuracy"] > 0.85 > 0.6 > wrong["accuracy"]
    assert "bias=0.0" in result.notes[0] and "not results of people" in result.notes[1]


def test_a_sweep_refuses_what_it_cannot_do(played, people):
    for files, grid, message in (
        ([played[0]], {"bais": [1]}, "Did you mean 'bias'"),
        ([played[0]], {"integration": [0]}, "whole number from 1"),
        ([], {"bias": [1]}, "--simulate"),
        (people["none"], {"bias": [1]}, "--model"),
    ):
        with pytest.raises(BbciError, match=message):
            sweep(files, grid, workers=HERE)


def test_the_days_of_a_session_folder_are_one_participant(tmp_path):
    files = [
        tmp_path / name / day / "01-imagery.xdf" for name in "ab" for day in ("2027-03-04", "2027-03-05")
    ]
    assert list(group_files(files).values()) == [files[:2], files[2:]]


@pytest.mark.parametrize("validation", ["days", "people"])
def test_adapting_models_are_scored_across_days_and_people(people, validation):
    files = {name: paths[:2] for name, paths in people.items()}
    if validation == "people":  # runs of one number share their noise
        files = {"strong": files["strong"][:1], "none": files["none"][1:]}
    found = evaluate(files, "left,right", "generic,csp", validation=validation, workers=HERE).values.records()
    accuracy = {(record["participant"], record["method"]): record["accuracy"] for record in found}
    assert accuracy["strong", "generic"] > 0.8 and abs(accuracy["none", "generic"] - 0.5) < 0.15
    # Nothing of the strong user's can be learned from the one without control.
    assert (accuracy["strong", "csp"] > 0.85) == (validation == "days")


@pytest.mark.timeout(300)
@pytest.mark.long
def test_a_cluster_on_other_machines_gives_the_same_results_though_a_worker_dies(people, bbci):
    pytest.importorskip("distributed")
    jobs = 4 * len(people)
    with Network("lab", "one", "two") as network:
        scheduler = f"tcp://{network.address('lab')}:8786"

        def dask(machine, *words):
            flags = "--host", network.address(machine), "--no-dashboard"
            return bbci.start_program(*network.on(machine), sys.executable, "-m", "dask", *words, *flags)

        dask("lab", "scheduler")
        workers = [
            dask(name, "worker", scheduler, "--nthreads", "1", "--no-nanny") for name in ("one", "two")
        ]
        wait_for(lambda: all("Registered to" in worker.log.read_text() for worker in workers), 120)
        methods = "csp,csp:SVC,fbcsp,riemann"
        flags = "--methods", methods, "--folds", 2, "--dask", scheduler, "--out", "out"
        command = bbci.start("evaluate", *chain(*people.values()), *flags, prefix=network.on("lab"))
        wait_for(lambda: list(bbci.folder.glob("out/done/*.json")) or command.poll() is not None, 120)
        workers[0].kill()
        assert len(list(bbci.folder.glob("out/done/*.json"))) < jobs
        assert command.wait(200) == 0 and "No result" not in command.log.read_text()
    kept = Workers(jobs=1, cache=bbci.folder / "out" / "done")
    assert len(list(kept.cache.iterdir())) == jobs
    there, here = (evaluate(people, methods=methods, folds=2, workers=each) for each in (kept, HERE))
    assert there.values == here.values and len(list(kept.cache.iterdir())) == jobs
