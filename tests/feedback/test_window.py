"""The frame loop, with a scripted loop and SDL's invisible driver."""

import json
from collections import defaultdict
from contextlib import closing
from time import perf_counter

import pygame
import pytest

from bbci_feedback.commands.feedback import feedback
from bbci_feedback.window import seat
from bbci_feedback.window.display import Window, has_display
from bbci_feedback.window.pacing import Pacer
from bbci_feedback.window.playing import Playing
from bbci_online.decoding.results import Step
from bbci_online.errors import BbciError
from bbci_online.wire.control import Rig
from support.games import driver_of

FRAME_S = 1 / 60


class ScriptedLink:
    """Stands in for the bus, which tests/system/test_screen.py uses for real."""

    def __init__(self, rig, topics):
        self.rig, self.incoming, self.sent = rig, [], defaultdict(list)
        outputs = [{"name": "control", "triggered": False}]
        model = {"classes": ["left", "right"], "outputs": outputs, "step_s": 60.0}
        self.status = {"model": model, "stream": {"state": "receiving"}}

    def step(self, number, control):
        self.incoming.append(("step", Step(number, 0.0, [control], [control], True)))

    def receive(self):
        messages, self.incoming = self.incoming, []
        return messages

    def __getattr__(self, sending):
        return lambda *message: self.sent[sending].append(message)


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setattr(seat, "Link", ScriptedLink)
    assert has_display()
    with closing(Window("test")) as window:

        def start(game, players=1, keyboard=False, **changes):
            seats = [seat.Seat(Rig(1 + player), player) for player in range(players)]
            playing = Playing(driver_of(game, **changes), window, seats, keyboard=keyboard)
            return playing, *(each.link for each in seats)

        yield start


def key(name, kind=pygame.KEYDOWN):
    pygame.event.post(pygame.Event(kind, key=pygame.key.key_code(name)))


def frames(playing, until):
    for _ in range(600):
        playing.frame()
        if until():
            return
    raise AssertionError("it never happened")


def test_the_next_frame_shows_the_newest_output_and_reports_that_step_once(start):
    playing, link = start("brainpong")
    for number, control in enumerate([-1.0, -1.0, 1.0]):
        link.step(number, control)
    playing.frame()
    assert playing.scene["rackets"][0] > 0
    playing.frame()
    assert [step for step, _ in link.sent["send_flip"]] == [2]


def test_a_marker_is_stamped_after_the_flip_that_shows_it_plus_the_display_delay(start, monkeypatch):
    playing, link = start("cursor", display_delay_ms=400)
    flips = []
    monkeypatch.setattr(pygame.display, "flip", lambda: flips.append(perf_counter()))
    link.step(0, 0.0)
    playing.frame()
    ((label, stamp_s),) = link.sent["send_marker"]
    assert label in ("left", "right") and flips[0] <= stamp_s - 0.4 <= perf_counter()
    assert link.sent["send_scene"][0][2] == stamp_s


def test_each_key_marker_has_the_time_of_its_own_press(start):
    playing, link = start("selfpaced", display_delay_ms=400)
    playing.frame()
    link.own_time = lambda time_s: time_s + 100
    link.incoming += [("key", {"key": "x", "time": 1.0}), ("key", {"key": "f", "time": 2.0})]
    frames(playing, until=lambda: link.sent["send_marker"])
    assert link.sent["send_marker"] == [("key/left", 102.0)]


def test_each_players_loop_gets_their_own_trials_as_plain_markers(start):
    playing, first, second = start("brainpong", players=2)
    first.step(0, 0.0)
    playing.frame()
    assert "player 2" in playing.scene["notice"]["title"]
    second.step(0, 0.0)
    frames(playing, until=lambda: first.sent["send_marker"])
    assert (first.sent["send_marker"][0][0], second.sent["send_marker"][0][0]) == ("trial", "player1/trial")


@pytest.mark.parametrize(
    ("status", "title"),
    [
        (None, "the loop"),
        ({"model": None, "stream": {"state": "lost"}}, "the amplifier"),
        ({"model": None, "stream": {"state": "receiving"}}, "a model"),
    ],
)
def test_the_screen_says_what_it_waits_for(start, status, title):
    playing, link = start("cursor")
    link.status = status
    link.step(0, 1.0)
    playing.frame()
    assert playing.scene["notice"]["title"] == f"Waiting for {title}" and not link.sent["send_marker"]


def test_an_output_that_is_overdue_stops_the_game(start):
    playing, link = start("cursor")
    link.step(0, 0.0)
    playing.frame()
    assert "notice" not in playing.scene
    link.status["model"]["step_s"] = 0.04
    frames(playing, until=lambda: "notice" in playing.scene)


def test_the_trials_take_the_names_of_the_models_classes(start):
    playing, link = start("cursor")
    link.status["model"]["classes"] = ["foot", "tongue"]
    link.step(0, 0.0)
    playing.frame()
    assert link.sent["send_marker"][0][0] in ("foot", "tongue")


def test_a_model_without_the_needed_output_is_refused(start):
    playing, _ = start("p300")
    with pytest.raises(BbciError, match=r"p300 needs the output 'erp', but .* has only control"):
        playing.frame()


def test_keys_steer_pause_start_again_and_close(start):
    (playing,) = start("cursor", players=0, keyboard=True, trials=1, hold_s=0, show_s=0, speed=10)
    key("p")
    key("left")
    frames(playing, until=lambda: "notice" in playing.scene)
    key("p")
    frames(playing, until=lambda: playing.driver.finished)
    assert playing.scene["selection"]["choice"] == 0
    key("space")
    playing.frame()
    assert (playing.outcome()["trials"], playing.outcome()["seed"], playing.is_over) == (0, 1, False)
    key("escape")
    playing.frame()
    assert playing.is_over


def test_a_second_player_joins_at_the_keyboard(start):
    (playing,) = start("brainpong", players=0, keyboard=True)
    key("d")
    frames(playing, until=lambda: playing.scene["rackets"][-1] > 0.01)
    assert playing.scene["rackets"][0] == 0


def test_with_vsync_frames_begin_shortly_before_the_refresh_and_count_whole():
    pacer = Pacer(0.0, 60, [FRAME_S + jitter for jitter in (-1e-3, 0, 1e-3)])
    pacer.flipped(FRAME_S + 0.0008, work_s=0.002)
    assert pacer.has_vsync and pacer.dt_s == FRAME_S
    assert 1.5 * FRAME_S < (wake_s := pacer.wake_s) < 2 * FRAME_S - 0.002
    pacer.flipped(3 * FRAME_S + 0.0008, work_s=0.002)
    assert (pacer.dt_s, pacer.dropped) == (2 * FRAME_S, 1)
    assert pacer.wake_s < wake_s + 2 * FRAME_S - 0.0005  # after a missed refresh it leaves more room


@pytest.mark.parametrize("flips_s", [[0.001], [FRAME_S]], ids=["vsync ignored", "vsync lost"])
def test_flips_that_do_not_wait_do_not_speed_the_game_up(flips_s):
    pacer, game_s = Pacer(0.0, 60, flips_s), 0.0
    while (now_s := pacer.wake_s + 0.001) < 10:
        pacer.flipped(now_s, work_s=0.001)
        game_s += pacer.dt_s
    assert game_s == pytest.approx(10, rel=0.06)


def test_a_long_stall_does_not_throw_the_game_forward():
    pacer = Pacer(0.0)
    pacer.flipped(5.0, work_s=0.001)
    assert pacer.dt_s <= 0.25 and pacer.wake_s > 5.0


@pytest.mark.parametrize(
    ("name", "options", "complaint"),
    [
        ("cursr", {}, "Did you mean 'cursor'"),
        ("missing.py", {}, "not a Python file"),
        ("cursor", {"changes": ["trials=0"]}, "trials must be a whole number from 1"),
        ("cursor", {"port": [1, 2]}, "at most 1 --port"),
        ("brainpong", {"port": [1, 1]}, "a loop of their own"),
        ("cursor", {"keyboard": True, "display": 7}, "no display 7"),
        ("cursor", {"keyboard": True, "headless": True}, "needs a window"),
    ],
)
def test_a_mistake_on_the_command_line_gets_one_message(name, options, complaint):
    with pytest.raises(BbciError, match=complaint):
        feedback(name, **options)


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("GAME =", "GAMES =", "holds no game"),
        ("self.elapsed_s += dt_s", "self.elapsed += dt_s", r"mine\.py, line \d+: AttributeError"),
        ("def scene(", "def scenes(", r"mine\.py: TypeError.*abstract.*scene"),
        ("round(self.level, 3)", "{self.level}", "scene of neurofeedback is not JSON"),
        ('setting(0.5, "The control to stay above", low=-2, high=2)', "0.5", r"declared by setting"),
    ],
)
def test_a_mistake_in_a_labs_own_game_is_named(request, tmp_path, right, wrong, complaint):
    source = (request.config.rootpath / "examples" / "neurofeedback.py").read_text(encoding="utf-8")
    (tmp_path / "mine.py").write_text(source.replace(right, wrong), encoding="utf-8")
    with pytest.raises(BbciError, match=complaint):
        feedback(str(tmp_path / "mine.py"), keyboard=True, changes=["countdown_s=0"])


def test_games_and_their_settings_are_listed(capsys):
    feedback(as_json=True)
    assert {"cursor", "basket", "brainpong"} <= json.loads(capsys.readouterr().out)["games"].keys()
    feedback("basket", list_settings=True)
    assert "baskets=3" in capsys.readouterr().out
