import numpy as np
import pygame
import pytest

from bbci_feedback.drawing import palette
from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.playback import show, viewer
from bbci_feedback.playback.data import load_playback
from bbci_feedback.playback.position import PlaybackPosition
from bbci_feedback.playback.view import draw_playback
from bbci_online.eeg.channels import channel
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.runtime.run import Run
from support.games import driver_of, steering
from support.models import CHANNELS, noise, power_model

SECONDS = 20


def record(path, model, game=None):
    """A second at a time, with a dropout in the tenth. Returns the scene of each second."""
    signal, driver, scenes = noise(100 * SECONDS), driver_of("cursor"), []
    signal[900:1000] = np.nan
    with Run(model, path) as run:
        run.connect(Source("test", tuple(map(channel, CHANNELS)), 100.0))
        for second in range(SECONDS):
            run.push(signal[100 * second :][:100], 500 + second + np.arange(100) / 100)
            for label in driver.tick(steering(0.3), 1.0):
                run.mark(label, 500 + second)
            scenes.append(driver.scene())
            if game:
                run.scene(500 + second + 0.25, game, scenes[-1])
            if model and second == 4:
                run.set({"bias": 0.5})
    return scenes


def picture(data, time_s):
    surface = pygame.Surface((1600, 900))
    draw_playback(Canvas(surface), data, PlaybackPosition(data.duration_s, time_s))
    return pygame.surfarray.array3d(surface)


def test_each_moment_shows_the_scene_that_was_on_screen_then(tmp_path):
    scenes = record(tmp_path / "run.xdf", power_model(), "cursor")
    data = load_playback(tmp_path / "run.xdf")
    assert data.scene_at(0.2) is None
    assert [data.scene_at(second + 1.2) for second in range(SECONDS)] == [
        ("cursor", scene) for scene in scenes
    ]
    assert (5.0, "bias=0.5") in data.markers
    assert np.isnan(data.curves[(data.times > 9.1) & (data.times < 10)]).all()
    assert (picture(data, 0.5)[:, :600] == palette.TARGET).all(axis=2).any()


@pytest.mark.parametrize(("model", "is_eeg"), [(power_model(), False), (None, True)])
def test_a_run_without_scenes_shows_its_outputs_or_else_its_eeg(tmp_path, model, is_eeg):
    record(tmp_path / "run.xdf", model)
    data = load_playback(tmp_path / "run.xdf")
    assert (data.is_eeg, data.duration_s) == (is_eeg, SECONDS)
    changed = (picture(data, 0) != picture(data, 14)).any(axis=2)
    assert changed[:, 100:750].any(axis=1).mean() > 0.6


def test_keys_pause_seek_and_change_the_speed_within_bounds():
    position = PlaybackPosition(30.0)
    for name in ("left", "up", "right"):
        position.press(name)
    position.advance(1.0)
    assert position.time_s == 7
    position.press(".")
    position.advance(1.0)
    assert position.is_paused and position.time_s == pytest.approx(7.04)
    position.press("space")
    position.advance(100.0)
    assert position.is_paused and position.time_s == 30
    position.press("space")
    assert not position.is_paused and position.time_s == 0


def test_a_click_on_the_bar_seeks_and_escape_closes(tmp_path, monkeypatch):
    record(tmp_path / "run.xdf", power_model(), "a-game-that-is-not-installed")
    times = []

    def draw_and_act(canvas, data, position):
        draw_playback(canvas, data, position)
        times.append(position.time_s)
        width, height = canvas.surface.get_size()
        click = pygame.Event(pygame.MOUSEBUTTONDOWN, pos=(width / 2, 0.92 * height))
        pygame.event.post(click if len(times) == 1 else pygame.Event(pygame.KEYDOWN, key=pygame.K_ESCAPE))

    monkeypatch.setattr(viewer, "draw_playback", draw_and_act)
    show(tmp_path / "run.xdf")
    assert times[0] < 1 and times[1] == pytest.approx(SECONDS / 2, abs=0.05)


def test_once_closes_the_window_at_the_end(tmp_path, monkeypatch):
    record(tmp_path / "run.xdf", power_model(), "cursor")
    times = []

    def hurry(canvas, data, position):
        times.append(position.time_s)
        position.seek(position.time_s + 1)

    monkeypatch.setattr(viewer, "draw_playback", hurry)
    show(tmp_path / "run.xdf", once=True)
    assert times[-1] >= SECONDS - 1


def test_a_missing_file_gets_one_message(tmp_path):
    with pytest.raises(BbciError, match=r"absent\.xdf"):
        show(tmp_path / "absent.xdf")
