"""A user: a brain, a body, and a player for whichever game is on the screen."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bbci_feedback.rules import Scene
from bbci_online.eeg.recording import Recording
from bbci_simulators.body import Body
from bbci_simulators.brain import Brain
from bbci_simulators.head import Head
from bbci_simulators.person import Person
from bbci_simulators.player import Player, find_player
from bbci_simulators.synthetic import SyntheticBrain

if TYPE_CHECKING:
    from bbci_calibration.training.classes import ClassesLike

CHANNELS, RATE_HZ = 32, 250.0


class User:
    """Scenes go in; EEG and key presses come out."""

    def __init__(self, brain: Brain, seed: str) -> None:
        self.brain = brain
        self.body = Body(brain, seed)
        self._player: Player | None = None

    @property
    def frame_s(self) -> float:
        return (self._player or Player).frame_s

    def begin(self, game: str, classes: tuple[str, ...], seat: int = 0) -> bool:
        """Turn to a new run of a game, and say whether it is one that this user can play."""
        player = find_player(game)
        self._turn_to(player(self.body, classes, seat) if player else None)
        return player is not None

    def leave(self) -> None:
        """Rest, with nothing to play."""
        self._turn_to(None)

    def see(self, scene: Scene, time_s: float) -> None:
        """Look at a scene that was shown `time_s` after the first sample."""
        self.body.now_s = time_s
        if "notice" in scene:  # the game stands still
            self.body.imagine(None)
        elif self._player:
            self._player.see(scene)

    def _turn_to(self, player: Player | None) -> None:
        self._player = player
        self.body.now_s = self.brain.samples / self.brain.rate_hz
        self.body.begin(has_feedback=player is not None and player.has_feedback)


def simulated_user(
    profile: str = "strong",
    seed: int = 0,
    *,
    channels: int | Sequence[str] = CHANNELS,
    rate_hz: float = RATE_HZ,
    session: int = 1,
    shift: float = 1.0,
) -> User:
    """A user on a head model. The seed is the person; another `session` gives other EEG of that person.

    `shift` scales how much the rhythms change from calibration to feedback; 0 is not at all.
    """
    brain = SyntheticBrain(Person.of(profile, seed), Head(channels), rate_hz, [seed, 1, session], shift)
    return User(brain, f"{seed}/{session}")


def recorded_user(recording: Recording, classes: "ClassesLike | None" = None, seed: int = 0) -> User:
    """A user whose EEG is spliced from a real recording of imagery. Never train the model on that recording.

    `classes` names the markers of each class, as for `train`.
    """
    from bbci_simulators.spliced import SplicedBrain  # loads the training package, which is slow

    return User(SplicedBrain(recording, classes, seed), str(seed))
