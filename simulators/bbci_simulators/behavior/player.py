"""How a simulated user plays a game, and how that game's demo is set up."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from bbci_feedback.rules import Scene
from bbci_online.decoding.model import Model
from bbci_online.eeg.recording import Recording
from bbci_online.settings import Value
from bbci_simulators.behavior.body import Body


class Player(ABC):
    """Sees only scenes, and acts only through its body.

    Parameters
    ----------
    body
        What imagines, looks and presses keys.
    classes
        The model's class names, as a participant is told them. Of two, the first steers left.
    seat
        Which of a game's players this is, counted from 0.
    """

    has_feedback: ClassVar[bool] = True  # false for a calibration paradigm
    frame_s: ClassVar[float] = 0.04  # in virtual time; a game of brief flashes needs shorter frames

    def __init__(self, body: Body, classes: tuple[str, ...], seat: int = 0) -> None:
        self.body = body
        self.classes = classes
        self.index = self.seat = seat  # `seat` is the name of 1.0.0

    @abstractmethod
    def see(self, scene: Scene) -> None:
        """React to the screen.

        Parameters
        ----------
        scene
            What is on it now. Scenes come at any pace, perhaps repeated, and never under a notice.
        """


@dataclass(frozen=True, slots=True)
class Demo:
    """The session that `bbci demo` runs for one feedback.

    Parameters
    ----------
    paradigm
        The game that calibrates.
    calibration
        Its settings.
    training
        Keyword arguments of `train`.
    params
        The loop's parameters.
    settings
        The feedback's. With them it must end by itself.
    live
        Changes to those settings that end it within 90 s, for the demo in real time.
    model
        Makes the model from the calibration's recording, where nothing is trained.
    generic_classes
        Those of a model that needs no calibration, if the feedback is not played by imagery.
    """

    paradigm: str = "imagery"
    calibration: Mapping[str, Value] = field(default_factory=dict)
    training: Mapping[str, Any] = field(default_factory=dict)
    params: Mapping[str, Value] = field(default_factory=dict)
    settings: Mapping[str, Value] = field(default_factory=dict)
    live: Mapping[str, Value] = field(default_factory=dict)
    model: Callable[[Recording], Model] | None = None
    generic_classes: str = ""
