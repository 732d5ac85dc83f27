"""What a release stored still opens. The fixtures hold simulated signals, and are never made anew."""

import json

import numpy as np
import pygame
import pytest

from bbci_calibration.reports import write_run_report
from bbci_feedback import Canvas, find_game
from bbci_feedback.drawing.frame import draw_frame
from bbci_online import Replay, load_model, read_recording, read_run
from bbci_session.index import read_index
from support.data import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
SCENES = [
    json.loads(line)
    for path in sorted(FIXTURES.glob("scenes-*.jsonl"))
    for line in path.read_text(encoding="utf-8").splitlines()
]
TOLERANCE = 1e-6  # they were recorded on another machine


@pytest.mark.parametrize(
    ("model", "recording"),
    [
        ("model-1.bbci", "recording-1.xdf"),  # every kind of stage, live changes, adaptation and a gap
        ("trained-1.bbci", "cursor-1.xdf"),  # the default method, and a game
        ("trained-2.bbci", "pinball-2.xdf"),  # the default method of 1.1, adapting
        ("generic-2.bbci", "generic-2.xdf"),  # co-adaptation
        ("ssvep-2.bbci", "ssvep-2.xdf"),
    ],
)
def test_a_released_model_gives_the_outputs_of_a_released_recording(model, recording):
    replay = Replay(FIXTURES / recording, load_model(FIXTURES / model))
    assert sum(result.valid for result in replay) > 100
    assert replay.verification.failure(TOLERANCE, is_finished=True) == ""


def test_a_released_recording_opens_whole():
    recording, run = read_recording(FIXTURES / "recording-1.xdf"), read_run(FIXTURES / "recording-1.xdf")
    sent = (10 * np.random.RandomState(0).normal(size=(800, 4))).astype(np.float32)
    np.testing.assert_array_equal(recording.signal, sent)
    assert (recording.channels, recording.rate_hz) == (("C3", "Cz", "C4", "Pz"), 100)
    assert recording.markers[:3] == ((100, "left"), (220, "key"), (250, "hit"))
    assert recording.breaks == (700,)
    assert [note["text"] for note in run.of_kind("note")] == ["cap slipped"]
    assert (len(run.steps), len(run.decisions), len(run.of_kind("set"))) == (200, 2, 3)


def test_a_released_days_index_opens_whole(tmp_path):
    (tmp_path / "session.json").write_bytes(stored := (FIXTURES / "session-2.json").read_bytes())
    index, wanted = read_index(tmp_path).model_dump(mode="json"), json.loads(stored)
    assert [entry["kind"] for entry in wanted["entries"]] == ["rest", "model", "feedback"]
    for found, entry in zip(index["entries"], wanted.pop("entries"), strict=True):
        assert found.items() >= entry.items()
    assert index.items() >= (wanted | {"version": index["version"]}).items()


def test_a_released_game_is_reported(tmp_path):
    summary = write_run_report(FIXTURES / "cursor-1.xdf", tmp_path / "report.html")
    assert (summary["trials"], summary["hits"]) == (3, 3)


@pytest.mark.parametrize("game", sorted({shown["game"] for shown in SCENES}))
def test_released_scenes_are_drawn(game):
    pictures = set()
    for scene in (each["scene"] for each in SCENES if each["game"] == game):
        surface = pygame.Surface((480, 270))
        draw_frame(Canvas(surface), find_game(game), scene)
        pictures.add(pygame.image.tobytes(surface, "RGB"))
    assert len(pictures) == 2
