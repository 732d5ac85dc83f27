import json
from collections import Counter
from itertools import groupby
from random import Random

import numpy as np
import pygame
import pytest

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import draw_frame
from bbci_feedback.driver import Driver
from bbci_feedback.false_alarms import count_alarms, threshold_for
from bbci_feedback.game import find_game
from bbci_feedback.games.arm.skeleton import pose
from bbci_feedback.games.p300.evidence import FlashEvidence
from bbci_feedback.rules import Control, Inputs
from bbci_online.decoding.results import Decision
from bbci_online.errors import BbciError


class Bench:
    """A game's rules, ticked by hand."""

    def __init__(self, name, classes=("left", "right"), dt_s=0.02, **settings):
        self.driver = Driver(find_game(name), {"countdown_s": 0} | settings, classes)
        self.dt_s, self.markers, self.outputs = dt_s, [], {}

    @property
    def scene(self):
        return self.driver.scene()

    def tick(self, key=None, decisions=()):
        inputs = Inputs((Control(self.outputs, True),), tuple(decisions), (key,) if key else ())
        self.markers += (markers := self.driver.tick(inputs, self.dt_s))
        return markers

    def wait(self, seconds, **outputs):
        self.outputs = self.outputs | outputs
        for _ in range(round(seconds / self.dt_s)):
            self.tick()

    def picture(self, size=(800, 450)):
        surface = pygame.Surface(size)
        draw_frame(Canvas(surface), self.driver.game, json.loads(json.dumps(self.scene, allow_nan=False)))
        return pygame.surfarray.array3d(surface)


def answer(output, value, marker="", valid=True):
    return Decision(output, marker, 0, 0.0, value, value, valid)


def test_the_calibration_marks_each_press_of_its_keys_and_none_in_a_break():
    bench = Bench("selfpaced", trials=3, break_every=2, break_s=1.0, keys="a, L")
    for key, wait_s in [("a", 0.04), ("l", 0.5), ("x", 0.5), ("l", 0.5), ("a", 0.6), ("a", 1.2)]:
        assert not bench.driver.finished
        bench.tick(key)
        bench.picture()
        bench.wait(wait_s)
    assert bench.markers == ["key/left", "key/right", "key/left"]
    assert bench.driver.finished and bench.driver.result()["presses"] == {"left": 2, "right": 1}


@pytest.mark.parametrize(
    ("keys", "apart_s", "hint"),
    [
        ("fj", 2, ""),
        ("fj", 1, "A little slower"),
        ("fj", 3, "A little faster"),
        ("ff", 2, "More often right"),
    ],
)
def test_a_participant_is_told_only_when_they_stray(keys, apart_s, hint):
    bench = Bench("selfpaced", dt_s=0.1)
    for key in keys * 5:
        bench.wait(apart_s)
        bench.tick(key)
    assert bench.scene["pacing"]["hint"] == hint


def test_the_arm_moves_by_the_decision_and_not_by_the_key():
    bench, bends = Bench("arm", ("finger", "shoulder"), trials=4), []
    for key, decision in [("f", answer("press", -1)), ("f", answer("press", 2)), ("j", answer("press", 0.1))]:
        bench.tick(key)
        bench.wait(0.1)
        assert bench.scene["bend"] == 0
        bench.tick(decisions=[answer("error", -decision.raw), decision])
        bench.wait(0.44)
        bends.append(round(bench.scene["bend"]))
        bench.picture()
        bench.wait(1)
    bench.tick("j")
    bench.wait(3.5)  # and no answer
    assert bends == [-1, 1, 1]
    assert bench.markers == [
        "key/finger",
        "hit",
        "key/finger",
        "miss",
        "key/shoulder",
        "hit",
        "key/shoulder",
        "timeout",
    ]
    assert bench.driver.finished and bench.driver.result()["accuracy"] == 0.5


def test_under_imagery_the_arm_follows_the_control():
    bench = Bench("arm", hold_s=0, speed=1.0)
    bench.wait(0.8, control=0.5)
    lifted = bench.scene["bend"]
    bench.picture()
    bench.wait(1.6, control=-0.5)
    assert 0.3 < lifted < 0.4 and -0.4 < bench.scene["bend"] < -0.3


def test_the_arms_bones_keep_their_length_and_each_movement_turns_its_own_joint():
    rest, bent, lifted = pose(0, 0), pose(1, 0), pose(0, 1)
    lengths = [
        np.hypot(*np.diff([j.at for j in pose.arm + pose.fingers[-1]], axis=0).T)
        for pose in (rest, bent, lifted)
    ]
    np.testing.assert_allclose(lengths[1:], [lengths[0]] * 2)
    assert bent.arm == rest.arm and bent.fingers[-1][-1].y > rest.fingers[-1][-1].y + 100
    assert lifted.arm[0] == rest.arm[0] and lifted.arm[-1].y < rest.arm[-1].y - 200


def test_the_prediction_is_judged_and_frozen_where_it_was_before_the_press():
    bench = Bench("prediction")
    bench.wait(1, side=0.0, detection=-1.0)
    bench.wait(0.1, side=-1.0, detection=0.5)
    bench.wait(0.06, side=3.0, detection=-2.0)  # within the lead, so too late to count
    assert bench.tick("f") == ["key/left", "hit"]
    frozen = bench.scene["tail"]
    bench.picture()
    assert (frozen[0], frozen[-1], len(frozen)) == ([0, -1], [-1, 0.5], 13)  # 240 ms
    bench.wait(0.4)
    assert bench.scene["tail"] == frozen
    bench.wait(0.5)
    assert bench.scene["tail"][-1] == [3, -2] and bench.tick("f") == ["key/left", "miss"]
    assert (bench.driver.result()["detected"], bench.driver.result()["accuracy"]) == (0.5, 0.5)


def test_only_detections_at_rest_are_false_alarms():
    bench = Bench("prediction")
    bench.tick("f")
    for seconds, detection in [(0.4, 1), (10.1, -1), (0.1, 1), (0.2, -1), (0.1, 1), (19.8, -1), (0.56, 1)]:
        bench.wait(seconds, side=1.0, detection=float(detection))
    bench.tick("j")
    assert bench.driver.result()["false_alarms_per_minute"] == pytest.approx(2, abs=0.02)  # one in 30 s


def test_the_prediction_finds_the_threshold_for_the_wanted_false_alarms():
    bench, random = Bench("prediction", dt_s=0.1, trials=100, false_alarms=10), Random(0)
    for _ in range(100):
        for _ in range(60):
            bench.wait(0.1, side=0.0, detection=random.gauss(5, 1))
        bench.tick("f")
    assert bench.driver.result()["false_alarms_per_minute"] == pytest.approx(10, abs=3)


def test_a_detector_that_is_always_on_does_not_pass_for_quiet():
    times_s = np.arange(600) / 8
    assert count_alarms(times_s, np.ones(600), 0.5) == 75
    values = np.where(np.arange(600) % 60 == 0, np.arange(600), -1.0)  # ten peaks that rise, in 75 s
    assert threshold_for(2.5, times_s, values) == 360


@pytest.mark.parametrize(("rate_hz", "lit", "dark"), [(60, 6, 5), (144, 14, 12), (75, 7, 6)])
def test_every_flash_lasts_the_same_whole_frames_and_is_marked_in_its_first(rate_hz, lit, dark):
    bench = Bench("oddball", dt_s=1 / rate_hz, trials=1, repetitions=2, warning_s=0, pause_s=0.2, flash_ms=98)
    frames, cells = [], Counter()
    while not bench.driver.finished:
        flashes = [label for label in bench.tick() if label.startswith("flash/")]
        frames.append(bool(bench.scene["lit"]))
        assert len(flashes) == (frames[-2:] == [False, True])
        for label in flashes:
            assert label.startswith("flash/target/") == (bench.scene["target"] in bench.scene["lit"])
            cells.update(bench.scene["lit"])
    lengths = [len(list(run)) for _, run in groupby(frames)][1:-1]
    assert lengths == [lit, dark] * 23 + [lit]
    assert cells == dict.fromkeys(range(36), 4)


@pytest.mark.parametrize(
    ("name", "settings"), [("p300", {}), ("oddball", {}), ("oddball", {"style": "shapes"})]
)
def test_a_warning_comes_before_the_flashes_and_the_patch_lights_with_them(name, settings):
    bench = Bench(name, photodiode=True, **settings)
    bench.wait(5.9)
    assert "epilepsy" in bench.scene["panel"]["text"] and not bench.markers
    bench.wait(1)
    assert bench.picture((800, 600))[2, -2].tolist() == [0, 0, 0]
    while not bench.scene["lit"]:
        bench.tick()
    assert bench.picture((800, 600))[2, -2].tolist() == [255, 255, 255]


def spell(bench, attended, *, size=8.0, valid=True):
    """Answer each flash 0.8 s late, and higher if it lit the next of the `attended` symbols."""
    random, coming = Random(0), [[] for _ in range(round(0.8 / bench.dt_s))]
    for symbol in attended:
        markers = []
        while not {"hit", "miss", "choice", "timeout"} & set(markers):
            markers = bench.tick(decisions=coming.pop(0))
            value = random.gauss(40, 1) + size * (bench.scene["symbols"].index(symbol) in bench.scene["lit"])
            coming.append(
                [answer("erp", value, marker, valid) for marker in markers if marker.startswith("flash/")]
            )
    return bench.driver.result()


def test_the_speller_types_what_is_attended_whatever_it_asked_for_and_mends_it():
    bench = Bench("p300", ("nontarget", "target"), dt_s=0.04, text="hi", words=0)
    assert spell(bench, "HX")["typed"] == "HX" and bench.scene["symbols"][bench.scene["target"]] == "⌫"
    bench.picture()
    result = spell(bench, "⌫I")
    assert bench.driver.finished and (result["typed"], result["hits"], result["trials"]) == ("HI", 3, 4)
    bench.picture()


def test_the_speller_stops_early_only_on_clear_evidence_and_only_if_allowed():
    clear, faint, never = (
        spell(Bench("p300", dt_s=0.04, confidence=confidence, prediction=False), "A B", size=size)
        for size, confidence in [(8, 0.98), (1.5, 0.98), (8, 1)]
    )
    assert clear["typed"] == faint["typed"] == never["typed"] == "A B"
    assert 2 <= clear["repetitions"] < 3 < faint["repetitions"] < never["repetitions"] == 10


def test_the_speller_follows_a_model_whose_classes_are_the_other_way_round():
    assert spell(Bench("p300", ("target", "nontarget"), dt_s=0.04), "Q", size=-8)["typed"] == "Q"


def test_the_speller_types_nothing_without_valid_answers():
    bench = Bench("p300", dt_s=0.04, repetitions=2)
    assert spell(bench, "A", valid=False)["typed"] == "" and "timeout" in bench.markers


def test_a_larger_alphabet_grows_the_matrix():
    bench = Bench("p300", dt_s=0.04, alphabet="ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789", words=0)
    assert spell(bench, "9 ")["typed"] == "9 " and bench.scene["columns"] == 7


def test_one_huge_artifact_does_not_outweigh_the_evidence():
    evidence, random = FlashEvidence(6), Random(0)
    for cell in list(range(6)) * 8:
        evidence.add([cell], random.gauss(0, 1) + 2 * (cell == 4))
    evidence.add([1], 1e6)
    assert evidence.probabilities().argmax() == 4


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("selfpaced", {"keys": "f"}, "two keys"),
        ("arm", {"keys": "f,F"}, "two keys"),
        ("prediction", {"keys": "q,p"}, "other than P"),
        ("selfpaced", {"classes": "left,right,foot"}, "two plain names"),
        ("p300", {"alphabet": "AB"}, "must be rare"),
        ("p300", {"text": "R2D2", "prediction": False}, "alphabet lacks"),
    ],
)
def test_settings_that_cannot_work_are_refused(name, settings, message):
    with pytest.raises(BbciError, match=message):
        Driver(find_game(name), settings)
