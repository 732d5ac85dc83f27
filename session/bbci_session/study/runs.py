"""A study's runs, and what they add up to."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self, TypeVar

from bbci_online.eeg.markers import HIT, MISS, TIMEOUT
from bbci_session.days import DayFolder
from bbci_session.study.chance import chance_bound
from bbci_session.study.contents import RunContents

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")

# Beside the statuses that a session enters:
UNKNOWN = "unknown"  # no session made the file, so nothing says whether its game came to an end
MISSING, UNREADABLE = "missing", "unreadable"


@dataclass(eq=False, slots=True)
class StudyRun:
    """One recording of a day."""

    day: DayFolder
    number: int  # among that day's, from 1
    path: Path
    contents: RunContents
    kind: str
    game: str
    step: str
    condition: str
    repetition: int | None
    seed: int | None
    sham: str
    status: str
    redone_by: str
    is_included: bool  # in means and curves
    remarks: list[str] = field(default_factory=list)

    @property
    def participant(self) -> str:
        return self.day.index.participant

    @property
    def series(self) -> str:
        """What its curve is called. Sham feedback is never averaged with real feedback."""
        name = self.condition or self.step
        return f"{name} (sham)" if self.sham and "sham" not in name.casefold() else name

    @property
    def is_marked(self) -> bool:
        """Whether a reader should be told of it."""
        return not self.is_included or self.status != "complete" or bool(self.remarks)

    @property
    def tally(self) -> "Tally":
        return Tally.of([self])


class Tally(NamedTuple):
    """The scored trials of some runs."""

    hits: int
    misses: int
    timeouts: int
    chance: float | None

    @classmethod
    def of(cls, runs: Iterable[StudyRun]) -> Self:
        scored = [
            (trial.outcome, run.contents.chance)
            for run in runs
            for trial in run.contents.trials
            if trial.is_scored
        ]
        counts, levels = Counter(outcome for outcome, _ in scored), [level for _, level in scored if level]
        chance = sum(levels) / len(levels) if levels and len(levels) == len(scored) else None
        return cls(counts[HIT], counts[MISS], counts[TIMEOUT], chance)

    @property
    def scored(self) -> int:
        return self.hits + self.misses + self.timeouts

    @property
    def accuracy(self) -> float | None:
        """A timeout counts as an error, as in the games."""
        return self.hits / self.scored if self.scored else None

    @property
    def chance_bound(self) -> float | None:
        return chance_bound(self.scored, self.chance)


class StudyNote(NamedTuple):
    """One of the operator's."""

    day: DayFolder
    run: int | None  # during which it was written
    time: str
    text: str


@dataclass(frozen=True, slots=True)
class Study:
    """Days and runs are in order: by participant, then by time."""

    folder: Path
    days: list[DayFolder]
    runs: list[StudyRun]
    notes: list[StudyNote]
    warnings: list[str]

    @property
    def participants(self) -> list[str]:
        return list(dict.fromkeys(day.index.participant for day in self.days))

    @property
    def included(self) -> list[StudyRun]:
        return [run for run in self.runs if run.is_included]

    @property
    def scored(self) -> list[StudyRun]:
        """The included runs that have an accuracy."""
        return [run for run in self.included if run.tally.scored]


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    """In the order in which the keys first appear."""
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def participant_accuracies(runs: Iterable[StudyRun]) -> dict[str, float]:
    """Each participant's hits over their scored trials. The participant is the unit of every mean."""
    tallies = {name: Tally.of(own) for name, own in grouped(runs, lambda run: run.participant).items()}
    return {name: tally.hits / tally.scored for name, tally in tallies.items() if tally.scored}
