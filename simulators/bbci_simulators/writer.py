"""What a simulated user wants from a speller's screen."""

from bbci_feedback.rules import Scene
from bbci_feedback.spelling.codings import best_field
from bbci_feedback.spelling.rules import shown_fields
from bbci_feedback.spelling.writing import next_symbol

DEMO_TEXT = "THE BRAIN CAN WRITE WITHOUT HANDS"  # also what the user has to say in free spelling
DEMO_WORD = "HELLO"


def wanted_field(scene: Scene) -> int | None:
    """Read from the text and the fields, as a person does, and not from any hint. None means rest."""
    goal = next_symbol(scene["wanted"] or DEMO_TEXT, scene["typed"])
    if goal is None or "notice" in scene or "panel" in scene:
        return None
    return best_field(shown_fields(scene), goal)
