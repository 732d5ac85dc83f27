"""Trials are found from markers, and one that cannot count says so."""

import numpy as np
import pytest

from bbci_online import Marker, Trial, read_run
from bbci_online.eeg.channels import channel
from bbci_online.eeg.source import Source
from bbci_online.recording.trials import find_trials
from bbci_online.runtime.run import Run
from support.data import ROOT

CLASSES = {"left": ("T1",), "right": ("T2",)}


def trials(text, **options):
    """Of markers written as SECOND:LABEL."""
    markers = [Marker(int(at) * 10, label) for at, label in (word.split(":") for word in text.split())]
    return find_trials(markers, CLASSES, 10, **options)


@pytest.mark.parametrize(
    ("markers", "expected"),
    [
        ("1:right 2:shown/wrong 2:miss 3:trial 4:hit", [(1, 2, "right", "miss"), (3, 4, None, "hit")]),
        ("1:left 2:pause 5:resume 6:timeout", [(1, 6, "left", "timeout")]),
        ("1:left 2:hit 3:right 4:pause", [(1, 2, "left", "hit"), (3, 4, "right", "unfinished")]),
        ("1:left 3:pause", [(1, 3, "left", "unfinished")]),
        ("1:left 5:right 6:hit", [(1, 5, "left", "unfinished"), (5, 6, "right", "hit")]),
        ("1:key/left 2:key/right 3:hit 4:miss", [(1, 3, "left", "hit"), (2, 4, "right", "miss")]),
        ("1:left 2:key/right 3:hit", [(1, 3, "left", "hit")]),
        ("1:eyes/blink 2:cue-end", []),
        ("0:T0 1:T1 2:T0 3:T2 4:T0", [(1, 2, "left", "unscored"), (3, 4, "right", "unscored")]),
    ],
)
def test_a_trial_runs_from_its_target_to_its_outcome(markers, expected):
    assert trials(markers) == [Trial(*row) for row in expected]


@pytest.mark.parametrize(
    ("outage_s", "outcomes"), [(0.5, "hit miss"), (1, "void miss"), (2, "void miss"), (3, "hit miss")]
)
def test_an_outage_voids_only_the_trial_that_it_cuts(outage_s, outcomes):
    found = trials("1:left 3:hit 4:right 6:miss", outages_s=[outage_s])
    assert [trial.outcome for trial in found] == outcomes.split()


def test_a_run_knows_the_cues_of_a_calibration_and_its_outages(tmp_path):
    with Run(None, tmp_path / "run.xdf") as run:
        run.connect(Source("amplifier", (channel("C3"),), 100.0))
        run.log("feedback", game="imagery", settings={"classes": "links, rechts"}, result={})
        for second in range(12):
            run.push(np.zeros((100, 1), np.float32), second + np.arange(100) / 100)
            if second % 3 != 1:
                run.mark("cue-end" if second % 3 else ("links", "rechts")[second % 2], second + 0.5)
            elif second == 4:
                run.interrupt("reconnection")
            elif second == 7:
                run.log("problem", about="stream", text="The stream sends nothing.")
    assert read_run(tmp_path / "run.xdf").trials == [
        Trial(0.5, 2.5, "links", "cue-end"),
        Trial(3.5, 5.5, "rechts", "void"),
        Trial(6.5, 8.5, "links", "void"),
        Trial(9.5, 11.5, "rechts", "cue-end"),
    ]


def test_the_trials_of_a_released_recording_are_those_that_its_game_counted():
    run = read_run(ROOT / "tests/fixtures/cursor-1.xdf")
    result, scored = run.of_kind("feedback")[-1]["result"], [each for each in run.trials if each.is_scored]
    assert (len(scored), sum(each.outcome == "hit" for each in scored)) == (result["trials"], result["hits"])
    assert scored and {each.target for each in scored} <= set(run.model.classes)
