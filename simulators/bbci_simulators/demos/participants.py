"""Who takes part in a demo: a simulated person, or the recordings of a real one."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from bbci_calibration.validation.estimate import Estimate
from bbci_online.decoding.model import Model
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_online.io.reading import read_recording
from bbci_simulators.demos.virtual import calibrated, fitted
from bbci_simulators.players import find_demo
from bbci_simulators.signal.person import Person
from bbci_simulators.signal.spliced_responses import has_flashes
from bbci_simulators.users.user import User, recorded_user, simulated_user

TRAINED_SHARE = 2 / 3  # of a single recording


@dataclass(frozen=True, slots=True)
class SimulatedParticipant:
    profile: str
    seed: int

    def __post_init__(self) -> None:
        Person.of(self.profile, self.seed)  # refuses either now, before any file is made

    @property
    def title(self) -> str:
        return f"simulated user ({self.profile}, seed {self.seed})"

    @property
    def flags(self) -> list[str]:
        """Those with which `bbci simulate` is this user."""
        return [f"--user={self.profile}", f"--seed={self.seed}"]

    def train(self, game: str, record: Path) -> tuple[Model, Estimate | None]:
        user = simulated_user(self.profile, self.seed, session=0, day=1)  # the day of the feedback
        return fitted(game, [calibrated(game, user, self.seed, record)])

    def user(self) -> User:
        return simulated_user(self.profile, self.seed)


@dataclass(frozen=True, slots=True)
class RecordedParticipant:
    """The model learns from the earlier recordings, and the user is spliced from the last."""

    earlier: list[Recording]
    last: Recording
    path: Path  # of the last
    skip_s: float  # of that file, which went into training
    classes: str | None
    seed: int

    @classmethod
    def of(cls, game: str, paths: list[Path], classes: str | None, seed: int) -> Self:
        """A single recording is cut in two."""
        paradigm = find_demo(game).paradigm
        if paradigm not in ("imagery", "oddball"):
            raise BbciError(
                f"A recorded user has only imagery or a P300, which {game} does not use. Try cursor."
            )
        *earlier, last = map(read_recording, paths)
        if has_flashes(last, classes) != (paradigm == "oddball"):
            raise BbciError(
                f"{paths[-1]} is no recording for {game}. p300 needs flashes, with --classes nontarget=LABEL,"
                "target=LABEL unless they are marked as ours are. The others need imagery."
            )
        if any(np.array_equal(recording.signal, last.signal, equal_nan=True) for recording in earlier):
            raise BbciError(f"{paths[-1]} would both train and test the model. Name each recording once.")
        cut = 0 if earlier else round(TRAINED_SHARE * len(last.signal))
        first = replace(last.crop(0, cut), name=f"The first two thirds of {last.name}")
        rest = (
            replace(last.crop(cut, len(last.signal)), name=f"The last third of {last.name}") if cut else last
        )
        participant = cls(earlier or [first], rest, paths[-1], cut / last.rate_hz, classes, seed)
        participant.user()  # refuses a recording without trials now, before any file is made
        return participant

    @property
    def title(self) -> str:
        return f"recorded user (spliced from {self.path.name})"

    @property
    def flags(self) -> list[str]:
        skip = [f"--skip={self.skip_s}"] if self.skip_s else []
        classes = [f"--classes={self.classes}"] if self.classes else []
        return [f"--recorded={self.path}", *classes, *skip, f"--seed={self.seed}"]

    def train(self, game: str, record: Path) -> tuple[Model, Estimate | None]:
        """Nothing is recorded: the calibration is in the person's own files."""
        return fitted(game, self.earlier, self.classes)

    def user(self) -> User:
        return recorded_user(self.last, self.classes, self.seed)


Participant = SimulatedParticipant | RecordedParticipant
