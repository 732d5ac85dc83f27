"""What a participant reads before a run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

STEER = "You steer by imagining a movement. Feel it, as if you really did it."
KEEP_STILL = "Only imagine it. Keep your body relaxed and still."


@dataclass(frozen=True, slots=True)
class Instructions:
    """A page with a few sentences beside a picture. Write it in English; it is translated when it is drawn.

    Parameters
    ----------
    title
        What the task is called.
    text
        Two to four short paragraphs.
    picture
        The picture is the game's first scene, drawn by its view. These keys replace those of that scene.
    movements
        What imagining each class does, by the name of the class. Each is shown with its hand or foot.
    """

    title: str
    text: Sequence[str]
    picture: Mapping[str, Any] = field(default_factory=dict)
    movements: Mapping[str, str] = field(default_factory=dict)

    def page(self) -> dict[str, Any]:
        """The instructions as JSON, for a scene."""
        return {
            "title": self.title,
            "text": [self.text] if isinstance(self.text, str) else list(self.text),
            "picture": dict(self.picture),
            "movements": [list(movement) for movement in self.movements.items()],
        }


def sideways_movements(classes: Sequence[str]) -> dict[str, str]:
    """For a game that is steered to the left by the first of `classes`, and to the right by the last."""
    return {classes[0]: "← to the left", classes[-1]: "to the right →"}
