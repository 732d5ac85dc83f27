"""How control moves things along the screen, which spans -1 to 1."""

from bbci_feedback.rules import Control

GLIDE_S = 0.05  # smooths the steps of position control over the frames between them


def left_to_right(classes: tuple[str, ...]) -> list[str]:
    """The classes as they lie on screen. Of three or more, the hands take their own sides."""
    if len(classes) == 2:
        return list(classes)
    return sorted(classes, key=lambda name: {"left": -1, "right": 1}.get(name, 0))


def field_classes(classes: list[str], fields: int) -> dict[int, str]:
    """The class that leads to each field that has one: all of them, or else the outermost two."""
    return dict(enumerate(classes)) if len(classes) == fields else {0: classes[0], fields - 1: classes[-1]}


def steered(x: float, value: float, dt_s: float, mode: str, speed: float, limit: float = 1.0) -> float:
    """Where control takes a thing at `x` that stays within `limit` of the middle."""
    if mode == "rate":
        x += speed * value * dt_s
    else:
        x += (limit * value - x) * min(1.0, dt_s / GLIDE_S)
    return min(limit, max(-limit, x))


def sideways(control: Control, classes: list[str]) -> float:
    """Control along the screen. With an output for each class, the outermost two pull against each other."""
    if len(classes) > 2 and control.outputs.keys() >= set(classes):
        return (control.outputs[classes[-1]] - control.outputs[classes[0]]) / 2
    return control.value


def reflected(x: float) -> float:
    """Where a thing is that would be at `x` without the walls at -1 and 1."""
    return abs((x - 1) % 4 - 2) - 1
