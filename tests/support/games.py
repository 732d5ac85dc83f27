"""Driving a game's rules by hand."""

from bbci_feedback.driver import Driver
from bbci_feedback.game import find_game
from bbci_feedback.rules import Control, Inputs

DT_S = 0.02


def driver_of(game, model_classes=("left", "right"), seed=0, **changes):
    return Driver(find_game(game), {"countdown_s": 0} | changes, model_classes, seed)


def steering(*values, valid=True, **more):
    """Inputs with one value, or one dict of outputs, for each player."""
    outputs = (value if isinstance(value, dict) else {"control": value} for value in values)
    return Inputs(tuple(Control(values_by_name, valid) for values_by_name in outputs), **more)


def play(driver, inputs, *, until=None, limit_s=3600, dt_s=DT_S):
    """Tick until the end, the limit, or a marker in `until`. `inputs` may be a function of the scene.

    Returns the markers, each with its time.
    """
    markers = []
    for tick in range(1, round(limit_s / dt_s) + 1):
        labels = driver.tick(inputs(driver.scene()) if callable(inputs) else inputs, dt_s)
        markers += [(tick * dt_s, label) for label in labels]
        if driver.finished or set(labels) & set(until or ()):
            break
    return markers


def labels(markers):
    return [label for _, label in markers]
