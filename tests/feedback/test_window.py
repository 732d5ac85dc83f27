"""The frame loop, with a scripted loop and SDL's invisible driver."""

import json
import os
import sys
from collections import defaultdict
from contextlib import closing
from time import perf_counter

import pygame
import pytest

from bbci_feedback.commands.feedback import feedback
from bbci_feedback.drawing import fonts
from bbci_feedback.window import connection
from bbci_feedback.window.display import Window, has_display
from bbci_feedback.window.frame_loop import FrameLoop
from bbci_feedback.window.frame_timing import FramePacer
from bbci_online.decoding.results import Step
from bbci_online.errors import BbciError
from bbci_online.network.control import Rig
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
    monkeypatch.setattr(connection, "Link", ScriptedLink)
    assert has_display()
    with closing(Window("test")) as window:

        def start(game, players=1, keyboard=False, **changes):
            connections = [connection.LoopConnection(Rig(1 + player), player) for player in range(players)]
            frame_loop = FrameLoop(driver_of(game, **changes), window, connections, keyboard=keyboard)
            return frame_loop, *(connection.link for connection in connections)

        yield start


def key(name, kind=pygame.KEYDOWN):
    pygame.event.post(pygame.Event(kind, key=pygame.key.key_code(name)))


def frames(frame_loop, until):
    for _ in range(600):
        frame_loop.frame()
        if until():
            return
    raise AssertionError("it never happened")


def test_the_next_frame_shows_the_newest_output_and_reports_that_step_once(start):
    frame_loop, link = start("brainpong")
    for number, control in enumerate([-1.0, -1.0, 1.0]):
        link.step(number, control)
    frame_loop.frame()
    assert frame_loop.scene["rackets"][0] > 0
    frame_loop.frame()
    assert [step for step, _ in link.sent["send_flip"]] == [2]


def test_a_marker_is_stamped_after_the_flip_that_shows_it_plus_the_display_delay(start, monkeypatch):
    frame_loop, link = start("cursor", display_delay_ms=400)
    flips = []
    monkeypatch.setattr(pygame.display, "flip", lambda: flips.append(perf_counter()))
    link.step(0, 0.0)
    frame_loop.frame()
    ((label, stamp_s),) = link.sent["send_marker"]
    assert label in ("left", "right") and flips[0] <= stamp_s - 0.4 <= perf_counter()
    assert link.sent["send_scene"][0][2] == stamp_s


def test_each_key_marker_has_the_time_of_its_own_press(start):
    frame_loop, link = start("selfpaced", display_delay_ms=400)
    frame_loop.frame()
    link.own_time = lambda time_s: time_s + 100
    link.incoming += [("key", {"key": "x", "time": 1.0}), ("key", {"key": "f", "time": 2.0})]
    frames(frame_loop, until=lambda: link.sent["send_marker"])
    assert link.sent["send_marker"] == [("key/left", 102.0)]


def test_each_players_loop_gets_their_own_trials_as_plain_markers(start):
    frame_loop, first, second = start("brainpong", players=2)
    first.step(0, 0.0)
    frame_loop.frame()
    assert "port 2" in frame_loop.scene["notice"]["reason"]
    second.step(0, 0.0)
    frames(frame_loop, until=lambda: first.sent["send_marker"])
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
    frame_loop, link = start("cursor")
    link.status = status
    link.step(0, 1.0)
    frame_loop.frame()
    notice = frame_loop.scene["notice"]
    assert notice["reason"].startswith(f"Waiting for {title}") and not link.sent["send_marker"]
    assert (notice["title"], notice["text"]) == ("One moment, please", "")


def test_an_output_that_is_overdue_stops_the_game(start):
    frame_loop, link = start("cursor")
    link.step(0, 0.0)
    frame_loop.frame()
    assert "notice" not in frame_loop.scene
    link.status["model"]["step_s"] = 0.04
    frames(frame_loop, until=lambda: "notice" in frame_loop.scene)


def test_the_trials_take_the_names_of_the_models_classes(start):
    frame_loop, link = start("cursor")
    link.status["model"]["classes"] = ["foot", "tongue"]
    link.step(0, 0.0)
    frame_loop.frame()
    assert link.sent["send_marker"][0][0] in ("foot", "tongue")


def test_a_model_without_the_needed_output_is_refused(start):
    frame_loop, _ = start("p300")
    with pytest.raises(BbciError, match=r"p300 needs the output 'erp', but .* has only control"):
        frame_loop.frame()


def test_keys_steer_pause_start_again_and_close(start):
    (frame_loop,) = start("cursor", players=0, keyboard=True, trials=1, hold_s=0, show_s=0, speed=10)
    key("p")
    key("left")
    frames(frame_loop, until=lambda: "notice" in frame_loop.scene)
    key("p")
    frames(frame_loop, until=lambda: frame_loop.driver.finished)
    assert frame_loop.scene["selection"]["choice"] == 0
    key("space")
    frame_loop.frame()
    assert (frame_loop.outcome()["trials"], frame_loop.outcome()["seed"], frame_loop.is_over) == (0, 1, False)
    for name in ("escape", "space", "escape"):  # the question, go on, and the question again
        key(name)
        frame_loop.frame()
        assert not frame_loop.is_over and ("notice" in frame_loop.scene) == (name == "escape")
    key("escape")
    frame_loop.frame()
    assert frame_loop.is_over


def test_a_second_player_joins_at_the_keyboard(start):
    (frame_loop,) = start("brainpong", players=0, keyboard=True)
    key("d")
    frames(frame_loop, until=lambda: frame_loop.scene["rackets"][-1] > 0.01)
    assert frame_loop.scene["rackets"][0] == 0


def test_on_windows_sdl_is_asked_for_true_pixels_and_no_queue_unless_the_user_chose(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(os, "environ", dict(os.environ))
    has_display()
    assert os.environ["SDL_WINDOWS_DPI_AWARENESS"] == "permonitorv2"
    assert os.environ["SDL_RENDER_DRIVER"] == "direct3d11"
    os.environ["SDL_RENDER_DRIVER"] = "opengl"
    has_display()
    assert os.environ["SDL_RENDER_DRIVER"] == "opengl"


def test_with_vsync_frames_begin_shortly_before_the_refresh_and_count_whole():
    pacer = FramePacer(0.0, 60, [FRAME_S + jitter for jitter in (-1e-3, 0, 1e-3)])
    pacer.flipped(FRAME_S + 0.0008, work_s=0.002)
    assert pacer.has_vsync and pacer.dt_s == FRAME_S
    assert 1.5 * FRAME_S < (wake_s := pacer.wake_s) < 2 * FRAME_S - 0.002
    pacer.flipped(3 * FRAME_S + 0.0008, work_s=0.002)
    assert (pacer.dt_s, pacer.dropped) == (2 * FRAME_S, 1)
    assert pacer.wake_s < wake_s + 2 * FRAME_S - 0.0005  # after a missed refresh it leaves more room


@pytest.mark.parametrize("flips_s", [[0.001], [FRAME_S]], ids=["vsync ignored", "vsync lost"])
def test_flips_that_do_not_wait_do_not_speed_the_game_up(flips_s):
    pacer, game_s = FramePacer(0.0, 60, flips_s), 0.0
    while (now_s := pacer.wake_s + 0.001) < 10:
        pacer.flipped(now_s, work_s=0.001)
        game_s += pacer.dt_s
    assert game_s == pytest.approx(10, rel=0.06)


def test_a_long_stall_does_not_throw_the_game_forward():
    pacer = FramePacer(0.0)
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


def test_closing_the_window_inside_a_trial_tells_the_loop_of_a_pause(start):
    frame_loop, link = start("cursor")
    link.step(0, 0.0)
    frame_loop.run(lambda _: key("escape"))
    assert [label for label, _ in link.sent["send_marker"]][1:] == ["pause"]


def sent(link):
    return [label for label, _ in link.sent["send_marker"]]


@pytest.mark.parametrize("failure", ["amplifier", "signal"])
def test_a_trial_that_an_outage_cuts_is_void_and_comes_again(start, failure):
    frame_loop, link = start("cursor", trials=1, hold_s=0, show_s=0, speed=10)
    link.step(0, 0.1)
    frames(frame_loop, until=lambda: frame_loop.scene["selection"]["x"] > 0)
    if failure == "amplifier":
        link.status["stream"]["state"] = "lost"
    else:
        link.incoming.append(("step", Step(1, 0.0, [0.0], [0.0], False)))
    frame_loop.frame()
    frame_loop.frame()
    link.status["stream"]["state"] = "receiving"
    link.step(2, 1.0)
    frames(frame_loop, until=lambda: frame_loop.driver.finished)
    assert sent(link)[:3] == [sent(link)[0], "void", sent(link)[0]] and len(sent(link)) == 5
    assert frame_loop.outcome()["trials"] == 1


def test_the_operator_can_end_the_instructions(start):
    frame_loop, link = start("imagery", instructions="on", gap_s=0)
    frame_loop.frame()
    assert "instructions" in frame_loop.scene["notice"]
    link.incoming.append(("adjust", {"ready": True}))
    frames(frame_loop, until=lambda: sent(link))


@pytest.mark.parametrize(
    ("tones", "driver", "heard"),
    [
        ("all", "dummy", ["tone/cue", "tone/failure", "tone/end"]),
        ("outcomes", "dummy", ["tone/failure", "tone/end"]),
        ("all", "none-such", []),
    ],
)
def test_each_tone_has_a_marker_and_a_machine_without_sound_goes_on(start, monkeypatch, tones, driver, heard):
    monkeypatch.setenv("SDL_AUDIODRIVER", driver)
    try:
        frame_loop, link = start("cursor", trials=1, hold_s=0, show_s=0, timeout_s=0.5, tones=tones)
        frame_loop.driver.rules.selection.progress = 0.9
        link.step(0, 0.0)
        frames(frame_loop, until=lambda: frame_loop.driver.finished)
    finally:
        pygame.mixer.quit()
    assert [label for label in sent(link) if label.startswith("tone/")] == heard
    assert ("no sound device" in str(frame_loop.outcome().get("warnings"))) == (not heard)


def test_a_cue_that_no_font_has_gets_a_warning(start, monkeypatch):
    monkeypatch.setattr(fonts, "_installed", list)
    frame_loop, _ = start("imagery", classes="left,\U0002a6d4")
    assert "No installed font has" in frame_loop.warnings[0]
