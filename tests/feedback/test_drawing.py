"""The canvas, every game's view, and the console's mirror."""

import json
from io import BytesIO

import numpy as np
import pygame
import pytest
from matplotlib.path import Path as Outline

from bbci_feedback.drawing import palette
from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import draw_frame
from bbci_feedback.game import GAMES, PARADIGMS, built_in
from bbci_session.console.screen_picture import screen_jpeg
from support.games import driver_of, play, steering

WHITE = (255, 255, 255)


def coverage(draw, size=(1600, 900)):
    """(x, y), from 0 to 1."""
    surface = pygame.Surface(size)
    draw(Canvas(surface))
    return pygame.surfarray.array_red(surface) / 255


def pixels(game, scene, size=(640, 360)):
    surface = pygame.Surface(size)
    draw_frame(Canvas(surface), game, json.loads(json.dumps(scene)))  # as a recording gives it back
    return pygame.surfarray.array3d(surface)


@pytest.mark.parametrize(
    ("draw", "area"),
    [
        (lambda canvas: canvas.circle((800, 450), 100, WHITE), np.pi * 100**2),
        (lambda canvas: canvas.circle((800, 450), 100, WHITE, outline=20), np.pi * (100**2 - 80**2)),
        (lambda canvas: canvas.rect(600, 350, 400, 200, WHITE, 50), 400 * 200 - (4 - np.pi) * 50**2),
        (lambda canvas: canvas.line([(650, 250), (950, 650)], WHITE, 80), 500 * 80 + np.pi * 40**2),
    ],
)
@pytest.mark.parametrize("size", [(1920, 1080), (800, 900)])
def test_shapes_keep_their_area_and_place_in_any_window_and_have_soft_edges(draw, area, size):
    image = coverage(draw, size)
    assert image.sum() == pytest.approx(area * min(size[0] / 1600, size[1] / 900) ** 2, rel=0.025)
    assert np.argwhere(image > 0.5).mean(axis=0) == pytest.approx(np.array(size) / 2 - 0.5, abs=1)
    assert ((image > 0.1) & (image < 0.9)).sum() > 50


@pytest.mark.parametrize("seed", range(8))
def test_a_polygon_has_no_holes_and_spills_nowhere(seed):
    random = np.random.default_rng(seed)
    turns = (np.arange(7) / 7 + random.uniform()) * (-1) ** seed
    corners = 100 + 100j + random.uniform(50, 90, 7) * np.exp(2j * np.pi * turns)
    points = np.column_stack([corners.real, corners.imag])
    image = coverage(lambda canvas: canvas.polygon(points.tolist(), WHITE))[:200, :200].ravel()
    centers = np.argwhere(np.ones((200, 200))) + 0.5
    around = 1.6 * np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)])
    inside = np.array([Outline(points).contains_points(centers + shift) for shift in around])
    assert image[inside.all(axis=0)].min() > 0.95 and image[~inside.any(axis=0)].max() < 0.3


def test_text_shrinks_to_fit_and_survives_any_character():
    image = coverage(
        lambda canvas: canvas.text("wide \0\n\ud800 ⌫ " * 9, (800, 450), 90, WHITE, max_width=400)
    )
    columns = np.flatnonzero(image.any(axis=1))
    assert 300 < columns[-1] - columns[0] <= 400


@pytest.mark.parametrize("name", [*built_in(GAMES), *built_in(PARADIGMS)])
def test_every_game_draws_in_any_window_and_shows_a_pause(name):
    driver = driver_of(name)
    play(driver, steering(dict.fromkeys(("side", "detection"), 0.3)), limit_s=0.2)
    frame_loop = pixels(driver.game, driver.scene())
    assert (frame_loop != palette.GROUND).any()
    for size in ((1, 1), (90, 700)):
        pixels(driver.game, driver.scene(), size)
    driver.set({"paused": True})
    play(driver, steering(0), limit_s=120, until=("pause",))
    assert (pixels(driver.game, driver.scene()) != frame_loop).any()


@pytest.mark.parametrize(("aim", "color"), [(1, palette.HIT), (-1, palette.MISS)])
def test_the_chosen_field_takes_the_colour_of_its_outcome(aim, color):
    driver = driver_of("cursor")
    side = aim * (2 * driver.scene()["selection"]["target"] - 1)
    play(driver, steering(side), until=("hit", "miss"))
    x, _ = np.nonzero((pixels(driver.game, driver.scene()) == color).all(axis=2))
    assert len(x) > 200 and set(np.sign(x - 320)) == {side}


def test_the_mirror_shows_what_the_window_shows():
    driver = driver_of("basket")
    image = pygame.surfarray.array3d(pygame.image.load(BytesIO(screen_jpeg("basket", driver.scene()))))
    assert np.abs(image.astype(int) - pixels(driver.game, driver.scene())).mean() < 2


@pytest.mark.parametrize(("game", "scene"), [("cursor", {"selection": 3}), ("../elsewhere.py", {})])
def test_the_mirror_shows_a_notice_for_a_scene_that_it_cannot_draw(game, scene):
    image = pygame.surfarray.array3d(pygame.image.load(BytesIO(screen_jpeg(game, scene))))
    assert image.max() > 200
