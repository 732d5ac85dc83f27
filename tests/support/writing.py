"""Driving and viewing a speller without a loop."""

import json

import pygame

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import draw_frame
from bbci_feedback.rules import Control, Inputs
from bbci_feedback.spelling.codings import best_field, nearest_goal
from bbci_feedback.spelling.keys import wanted_keys
from bbci_feedback.spelling.rules import shown_fields


def field_for(scene, keys):
    """The field on the way to the first of `keys` that can still be reached."""
    fields = shown_fields(scene)
    return best_field(fields, nearest_goal(fields, keys))


def field_towards(scene, text):
    return field_for(scene, wanted_keys(text, scene))


def tick(driver, outputs, *, decisions=(), dt_s=0.04):
    return driver.tick(Inputs((Control(outputs, valid=True),), decisions), dt_s)


def drawn(driver):
    """The pixels of the scene, once it has been through JSON as in a recording."""
    surface = pygame.Surface((480, 270))
    draw_frame(Canvas(surface), driver.game, json.loads(json.dumps(driver.scene(), allow_nan=False)))
    return pygame.image.tobytes(surface, "RGB")
