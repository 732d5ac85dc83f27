"""A user: a brain, a body, and a player for whichever game is on the screen."""

from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING

from bbci_feedback.rules import Scene
from bbci_online.arguments import check_type
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_simulators.behavior.body import Body
from bbci_simulators.behavior.player import Player
from bbci_simulators.players import find_player
from bbci_simulators.signal.brain import Brain
from bbci_simulators.signal.head import Head
from bbci_simulators.signal.person import Person
from bbci_simulators.signal.synthetic import SyntheticBrain

if TYPE_CHECKING:
    from bbci_calibration.data.classes import ClassesLike

CHANNELS, RATE_HZ = 32, 250.0
READING_S = 3.0  # of the instructions


class User:
    """Scenes go in; EEG and key presses come out."""

    def __init__(self, brain: Brain, seed: str) -> None:
        self.brain = brain
        self.body = Body(brain, seed)
        self._player: Player | None = None
        self._read_s = 0.0  # instructions that are there after this are new ones

    @property
    def frame_s(self) -> float:
        return (self._player or Player).frame_s

    def begin(self, game: str, classes: tuple[str, ...], player_index: int = 0) -> bool:
        """Turn to a new run of a game, and say whether it is one that this user can play."""
        player = find_player(game)
        self._turn_to(player(self.body, classes, player_index) if player else None)
        return player is not None

    def leave(self) -> None:
        """Rest, with nothing to play."""
        self._turn_to(None)

    def see(self, scene: Scene, time_s: float) -> None:
        """Look at a scene that was shown `time_s` after the first sample."""
        self.body.now_s = time_s
        if "notice" in scene:  # the game stands still
            self.body.idle()
            if "instructions" in scene["notice"] and time_s >= self._read_s:
                self._read_s = time_s + 2 * READING_S
                self.body.press("space", READING_S)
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
    day: int | None = None,
) -> User:
    """A user on a head model.

    Parameters
    ----------
    profile
        How strong the rhythms are: `strong`, `average`, `weak` or `none`. A `typical` user is like real
        people: each seed has its own strength, and each day its own signal.
    seed
        Which person it is.
    channels
        How many electrodes, or their names in the 10-5 system.
    rate_hz
        The sampling rate in Hz.
    session
        Another number gives other EEG of the same person.
    shift
        How much the rhythms change from calibration to feedback. 0 is not at all, and 1 is usual.
    day
        Sessions of one day share a `typical` user's cap and form. By default each session is its own day.
    """
    day = session if day is None else day
    for name, number in {"seed": seed, "session": session, "day": day}.items():
        if not isinstance(number, Integral) or number < 0:
            raise BbciError(f"The {name} must be a whole number, 0 or more, not {number!r}.")
    person = Person.of(profile, seed).on_day(seed, day)
    brain = SyntheticBrain(person, Head(channels), rate_hz, [seed, 1, session], shift)
    return User(brain, f"{seed}/{session}")


def recorded_user(recording: Recording, classes: "ClassesLike | None" = None, seed: int = 0) -> User:
    """A user whose EEG is spliced from a real recording. Never train the model on that recording.

    Parameters
    ----------
    recording
        Of imagery, or of flashes with the classes `nontarget` and `target`, as `read_recording` gives one.
    classes
        The markers of each class, as for `train`.
    seed
        Of the choice of pieces, and of the user's reactions.
    """
    check_type("recording", recording, Recording, "a Recording, as read_recording() gives")
    from bbci_simulators.signal.spliced import SplicedBrain  # loads the training package, which is slow
    from bbci_simulators.signal.spliced_responses import SplicedResponses, has_flashes

    brain = SplicedResponses if has_flashes(recording, classes) else SplicedBrain
    return User(brain(recording, classes, seed), str(seed))
