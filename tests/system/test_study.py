"""Three simulated participants go through two days from one file, and their results are gathered."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import mne_bids
import numpy as np
import pytest
import pyxdf

from bbci_online.decoding.model_file import load_model
from bbci_online.network.control import Rig
from bbci_online.recording.journal import read_run
from bbci_session.commands.export import export
from bbci_session.commands.study import study
from support.processes import Commands, free_port, wait_for
from support.sessions import child, params, rows

PEOPLE = ("P1", "P2", "P3")
NOTE = '=1+1, said "Zoë" <b>'
PROTOCOL = """
port: {port}
model: last or generic
seed: 1
counterbalance: slow, fast
simulator: {{channels: 8, rate_hz: 100}}
screen: {{settings: {{countdown_s: 0}}}}
steps:
  - instruction: Welcome
    seconds: 0.2
    days: 1
  - feedback: cursor
    condition: slow
    settings: {{trials: 2, timeout_s: 1.5, hold_s: 0.2, show_s: 0.2, speed: 0.5}}
  - feedback: cursor
    condition: fast
    settings: {{trials: 2, timeout_s: 1.5, hold_s: 0.2, show_s: 0.2, speed: 1.5}}
"""


def take_part(bbci, name):
    """Both days. P2's loop is killed in the first run, and the session is started again."""
    rig = Rig(free_port())
    (bbci.folder / f"{name}.yaml").write_text(PROTOCOL.format(port=rig.port), encoding="utf-8")
    words = ("session", f"{name}.yaml", "--participant", name, "--unattended")
    if name == "P2":
        session = bbci.start(*words)
        wait_for(lambda: "feedback.speed" in params(rig), 120)
        rig.set({"feedback.paused": True})
        rig.request({"note": NOTE})
        wait_for(lambda: any(map(has_note, bbci.folder.glob("sessions/P2/*/*-cursor.xdf"))))
        child(session, "run").kill()
        assert session.wait(60) == 1
    bbci.run(*words, timeout_s=200)
    bbci.run(*words, "--day", 2, timeout_s=200)


def has_note(path):
    return b"said" in path.read_bytes()


def outcomes(path):
    """As pyxdf finds them, which shares no code with our reader."""
    streams, _ = pyxdf.load_xdf(path, select_streams=[{"name": "bbci-markers"}])
    return [label for (label,) in streams[0]["time_series"] if label in ("hit", "miss", "timeout")]


def check_days(sessions):
    for name in PEOPLE:
        first, second = sorted((sessions / name).iterdir())
        last_model = load_model(max(first.glob("*-adapted.bbci")))
        assert last_model.training["judged"] and not list(second.glob("*-generic.bbci"))
        assert read_run(min(second.glob("*.xdf"))).model.training == last_model.training


def check_tables(sessions, out):
    runs, trials = rows(out / "runs.csv"), rows(out / "trials.csv")
    planned = {"P1": ["slow", "fast"], "P2": ["fast", "slow"], "P3": ["slow", "fast"]}
    assert [(run["participant"], run["day"], run["condition"]) for run in runs if run["included"] == "1"] == [
        (name, day, condition) for name in PEOPLE for day in "12" for condition in planned[name]
    ]
    (lost,) = (run for run in runs if run["included"] == "0")
    assert (lost["participant"], lost["run"], lost["status"], lost["redone"]) == (
        "P2",
        "1",
        "interrupted",
        "1",
    )
    for run in (run for run in runs if run is not lost):
        own = [row for row in trials if all(row[key] == run[key] for key in ("participant", "day", "run"))]
        recorded = outcomes(sessions / run["participant"] / run["folder"] / run["file"])
        assert [row["outcome"] for row in own] == recorded and len(recorded) == 2
        assert sorted(row["target"] for row in own) == ["left", "right"]
        assert int(run["hits"]) == recorded.count("hit")
    (note,) = rows(out / "notes.csv")
    assert (note["participant"], note["run"], note["text"]) == ("P2", "1", f"'{NOTE}")
    report = (out / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in report and "interrupted" in report


def check_bids(sessions, root):
    codes, found = set(), Counter()
    for path in mne_bids.find_matching_paths(root, extensions=".vhdr"):
        scans = rows(next(path.fpath.parents[1].glob("*_scans.tsv")), "\t")
        (scan,) = (scan for scan in scans if scan["filename"].endswith(path.fpath.name))
        found[path.subject, path.session, scan["status"]] += 1
        source = sorted((sessions / path.subject).iterdir())[int(path.session) - 1] / scan["source"]
        raw = mne_bids.read_raw_bids(path, verbose="error")
        recorded = read_run(source)
        assert raw.n_times == recorded.samples and len(raw.copy().pick("eeg").ch_names) == 8
        events = rows(path.copy().update(suffix="events", extension=".tsv").fpath, "\t")
        codes |= {(event["trial_type"], event["value"]) for event in events}
        if scan["status"] == "complete":
            opening = [event for event in events if event["outcome"] != "n/a"]
            assert [event["outcome"] for event in opening] == outcomes(source)
            lengths = [trial.stop_s - trial.start_s for trial in recorded.trials]
            assert np.allclose([float(event["duration"]) for event in opening], lengths, atol=0.011)
        assert "Brain Products" not in path.fpath.with_suffix(".json").read_text(encoding="utf-8")
    complete = {(name, day, "complete"): 2 for name in PEOPLE for day in ("01", "02")}
    assert found == complete | {("P2", "01", "interrupted"): 1}
    assert len(codes) == len({label for label, _ in codes}) == len({code for _, code in codes})


@pytest.mark.timeout(500)
@pytest.mark.long
def test_a_study_with_a_crash_and_a_redone_run_gives_the_right_tables_and_bids_set(tmp_path):
    with Commands(tmp_path) as bbci, ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda name: take_part(bbci, name), ("P2", "P1", "P3")))
    sessions = tmp_path / "sessions"
    check_days(sessions)
    study(sessions, out=tmp_path / "results")
    check_tables(sessions, tmp_path / "results")
    export(sessions, tmp_path / "bids", mains=50)
    check_bids(sessions, tmp_path / "bids")
