"""Where the text of a live run goes: into files, a voice and another program's window."""

from collections.abc import Callable

from bbci_feedback.rules import Scene
from bbci_feedback.spelling.files import transcripts
from bbci_feedback.spelling.settings import WritingSettings
from bbci_feedback.spelling.speech import Speech


class Outlets:
    """The watcher of every speller. Replay and virtual time have none, and so never speak or type."""

    def __init__(self, settings: WritingSettings) -> None:
        from bbci_feedback.spelling.alarm import Alarm  # these two load pygame, which rules do without
        from bbci_feedback.spelling.keystrokes import Keystrokes

        self._outlets: list[Callable[[Scene], None]] = [
            *transcripts(settings),
            Alarm(),
            Speech(settings.language),
        ]
        if settings.keystrokes:
            self._outlets.append(Keystrokes())

    def __call__(self, scene: Scene) -> None:
        for outlet in self._outlets:
            outlet(scene)
