"""A session file, applied to one participant on one day: the steps, and the earlier files that they use."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from secrets import randbelow
from zlib import crc32

from bbci_calibration.training.kinds import find_kind
from bbci_feedback.driver import SEEDS
from bbci_feedback.game import named_game
from bbci_online.decoding.model_file import load_model
from bbci_online.errors import BbciError
from bbci_online.recording.session_info import read_session_info
from bbci_online.storage import file_name
from bbci_session.days import DayFolder, ParticipantDays
from bbci_session.index import FileEntry, read_index
from bbci_session.session_file.schedule import condition_order, scheduled
from bbci_session.session_file.schema import (
    ALL,
    GENERIC,
    LAST,
    LAST_OR_GENERIC,
    BandPowerStep,
    FeedbackStep,
    PlanStep,
    RecordedStep,
    SessionPlan,
    TrainStep,
)


class DayProtocol:
    """It reads the participant's folder, and writes nothing."""

    def __init__(self, plan: SessionPlan, today: date, day: int | None = None) -> None:
        self.plan, self._today = plan, today
        self.days = ParticipantDays(plan.folder, plan.participant, today, day)
        self.day, self.warnings = self.days.number, self.days.warnings
        order = self.days.today.index.order = condition_order(plan, self.day)
        self.steps = [plan.steps[index] for index in scheduled(plan.steps, plan.participant, self.day, order)]
        if not self.steps:
            raise BbciError(
                f"This is day {self.day} of {plan.participant}, and the file has no step for it. "
                "Check the name, or give another --day."
            )
        self.model = plan.model if isinstance(plan.model, Path) else None
        if plan.model in (LAST, LAST_OR_GENERIC):
            self.model = self._last_model()
        if not plan.allow_other_participants:
            self._refuse_others_files()

    def check_earlier_files(self) -> None:
        """Refuse now a step that would later fail for want of an earlier day's file."""
        first = first_use_of_model(self.steps)
        if first and self.plan.model in (GENERIC, LAST_OR_GENERIC) and not self.model:
            if problem := named_game(first.feedback).missing_output({"control": False}):
                raise BbciError(
                    f"A generic model tells imagery, so it cannot steer {first.feedback}. {problem}"
                )
        elif first and not (self.model or self.days.today.entries("model")):
            raise BbciError(
                f"{self.plan.participant} has no earlier model for {first.feedback} in "
                f"{self.days.today.path.parent}. Check the name, or calibrate and train first."
            )
        for index, step in enumerate(self.steps):
            before = [other for other in self.steps[:index] if isinstance(other, FeedbackStep)]
            if isinstance(step, FeedbackStep) and not any(step.is_sham_of(other) for other in before):
                self.sham_run(step, 1)

    def of_partner(self) -> "DayProtocol | None":
        """The second player's part in today's steps, if they have one. They have a folder of their own."""
        plan, partner = self.plan, self.plan.partner
        shared = [
            step.model_copy(update={"days": "", "participants": "", "sham": None})
            for step in self.steps
            if isinstance(step, FeedbackStep) and step.with_partner
        ]
        if not (partner and shared):
            return None
        if file_name(partner.participant).casefold() == file_name(plan.participant).casefold():
            raise BbciError(f"Both players are called {plan.participant!r}. Give the partner another name.")
        own = {"stream": partner.stream, "channels": partner.channels, "markers": []}
        theirs = {
            "participant": partner.participant,
            "amplifier": plan.amplifier.model_copy(update=own),
            "simulator": plan.simulator
            and plan.simulator.model_copy(update={"seed": plan.simulator.seed + 1000}),
            "model": partner.model,
            "steps": shared,
        }
        unshared = {"participants": "", "counterbalance": "", "port": 0, "send": [], "partner": None}
        return DayProtocol(plan.model_copy(update=theirs | unshared), self._today)

    def earlier_recordings(self, step: TrainStep) -> list[Path]:
        """Those that `earlier` names, oldest first."""
        if not isinstance(step.earlier, str):
            return step.earlier
        paradigm = find_kind(step.paradigm or "imagery").calibration
        by_day = [
            [
                day.path / entry.file
                for entry in day.entries("calibration")
                if entry.name == paradigm and entry.counts
            ]
            for day in self.days.earlier
        ]
        days = [paths for paths in by_day if paths]
        return [path for paths in (days if step.earlier == ALL else days[-1:]) for path in paths]

    def sham_run(self, step: FeedbackStep, repetition: int) -> Path | None:
        """The run whose control steers. Those of the latest day that has any take turns."""
        if not isinstance(step.sham, str):
            return step.sham
        for day in self._newest_first():
            runs = [
                entry
                for entry in day.entries("feedback")
                if step.sham in (entry.step, entry.condition)
                and entry.name == step.feedback
                and entry.counts
                and not entry.sham
            ]
            if runs:
                return day.path / runs[(repetition - 1) % len(runs)].file
        raise BbciError(
            f"The sham needs a finished {step.feedback} run of {step.sham!r}, and {self.plan.participant} "
            "has none by then. Let such a run come first, or name a recording as the sham."
        )

    def seed(self, step: RecordedStep, repetition: int) -> int:
        """A step's own seed gives everyone the same trials. The file's gives each run its own."""
        if step.seed is not None:
            return step.seed + repetition - 1
        if self.plan.seed is None:
            return randbelow(SEEDS)
        run = (self.plan.seed, self.plan.participant, self.day, step.step_name, step.condition, repetition)
        return crc32("\n".join(map(str, run)).encode()) % SEEDS

    def last_training(self, paradigm: str | None) -> FileEntry | None:
        """The participant's newest model of this kind of training, from today or an earlier day."""
        models = (entry for day in self._newest_first() for entry in reversed(day.index.entries))
        return next((entry for entry in models if entry.result.get("paradigm") == paradigm), None)

    def _newest_first(self) -> list[DayFolder]:
        return [self.days.today, *reversed(self.days.earlier)]

    def _last_model(self) -> Path | None:
        """The newest that can steer today's first game."""
        first = first_use_of_model(self.steps)
        for day in reversed(self.days.earlier):
            for path in (day.path / entry.file for entry in reversed(day.entries("model"))):
                model = load_model(path)
                outputs = {output.name: bool(output.trigger) for output in model.outputs}
                if first and named_game(first.feedback).missing_output(outputs):
                    continue
                if first and model.training.get("usable") is False:
                    self.warnings.append(f"The last model, {path}, was not better than chance.")
                return path
        return None

    def _refuse_others_files(self) -> None:
        named = [self.model] if self.model and isinstance(self.plan.model, Path) else []
        for step in self.steps:
            named += step.earlier if isinstance(step, TrainStep) and isinstance(step.earlier, list) else []
        for path in named:
            if (owner := _owner(path, is_model=path == self.model)) not in (None, self.plan.participant):
                raise BbciError(
                    f"{path} is of the participant {owner!r}, not of {self.plan.participant!r}. Write "
                    f"'{LAST}' in its place to take their own, or set 'allow_other_participants: true'."
                )


def first_use_of_model(steps: Sequence[PlanStep | None]) -> FeedbackStep | None:
    """The first feedback among `steps`, unless a training before it replaces the model."""
    for step in steps:
        if isinstance(step, FeedbackStep):
            return step
        if isinstance(step, TrainStep) and not find_kind(step.paradigm or "imagery").learns_from_feedback:
            return None
        if isinstance(step, BandPowerStep):
            return None
    return None


def _owner(path: Path, *, is_model: bool) -> str | None:
    """A file of 1.0.0 does not say, but the index beside it does."""
    info = load_model(path).training.get("session", {}) if is_model else read_session_info(path)
    if owner := info.get("participant"):
        return str(owner)
    with suppress(BbciError):
        if (index := read_index(path.parent)) and any(entry.file == path.name for entry in index.entries):
            return index.participant
    return None
