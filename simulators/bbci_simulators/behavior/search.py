"""The time that it takes to find one's way on a speller's screen that has changed."""

from bbci_feedback.rules import Scene

LOOK_S = 0.3  # to find a letter anew, on top of the reaction time
WORD_S = 0.2  # to read one word on offer


class Search:
    """A layout that never changes is known by heart. Any other is searched, and all its words are read."""

    def __init__(self) -> None:
        self._layout: object = None
        self._offer: object = None
        self._until_s = 0.0

    def is_going_on(self, scene: Scene, now_s: float) -> bool:
        """Call it with each scene. While it is true, the user does not know yet where to aim."""
        offer = (scene["typed"], scene["labels"])
        layout = (offer, scene.get("fields"))
        if layout != self._layout and (scene["predicts"] or scene["labels"]):
            self._until_s = now_s + LOOK_S + WORD_S * len(scene["labels"]) * (offer != self._offer)
        self._layout, self._offer = layout, offer
        return now_s < self._until_s
