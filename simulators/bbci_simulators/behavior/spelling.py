"""What a simulated user wants from a speller's screen."""

from bbci_feedback.rules import Scene
from bbci_feedback.spelling.codings import best_field, nearest_goal
from bbci_feedback.spelling.keys import wanted_keys
from bbci_feedback.spelling.rules import shown_fields
from bbci_simulators.behavior.player import Demo

SENTENCE = "THE BRAIN CAN WRITE WITHOUT HANDS"  # also what the user has to say in free spelling
SPELLING_DEMO = Demo(
    params={"adapt": "bias"},  # a sentence takes many minutes, with no operator to centre the output
    settings={"text": SENTENCE, "patience_s": 180},
    live={"text": "IDEA", "patience_s": 40},
)


def goals(scene: Scene) -> str:
    """The keys that the user would take, the best first. They follow from the text, not from a hint."""
    return "" if "panel" in scene else wanted_keys(scene["wanted"] or SENTENCE, scene)


def wanted_field(scene: Scene) -> int | None:
    """None means rest."""
    fields = shown_fields(scene)
    goal = nearest_goal(fields, goals(scene))
    return None if goal is None else best_field(fields, goal)
