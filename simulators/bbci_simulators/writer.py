"""What a simulated user wants from a speller's screen."""

from bbci_feedback.rules import Scene
from bbci_feedback.spelling.codings import best_field
from bbci_feedback.spelling.rules import shown_fields
from bbci_feedback.spelling.writing import next_symbol
from bbci_simulators.player import Demo

SENTENCE = "THE BRAIN CAN WRITE WITHOUT HANDS"  # also what the user has to say in free spelling
SPELLING_DEMO = Demo(
    params={"adapt": "bias"},  # a sentence takes many minutes, with no operator to centre the output
    settings={"text": SENTENCE, "patience_s": 180},
    live={"text": "IDEA", "patience_s": 40},
)


def wanted_field(scene: Scene) -> int | None:
    """Read from the text and the fields, as a person does, and not from any hint. None means rest."""
    goal = next_symbol(scene["wanted"] or SENTENCE, scene["typed"])
    if goal is None or "panel" in scene:
        return None
    return best_field(shown_fields(scene), goal)
