"""The day's steps with how each went. It is saved with every change, so that a new start can go on."""

from collections import Counter
from dataclasses import dataclass
from zlib import crc32

from bbci_calibration.training.kinds import find_kind, kind_for_calibration
from bbci_session.folder import SessionFolder
from bbci_session.index import FileEntry, StepRecord
from bbci_session.session_file.schema import (
    EXTRA,
    BandPowerStep,
    CalibrateStep,
    FeedbackStep,
    PlanStep,
    ReplayStep,
    RestStep,
    TrainStep,
    Values,
)
from bbci_session.state import SessionState, StepPhase, StepState

RETRAIN = "train"  # in place of a game, for an extra step
_SAVED = {"phase", "outcome", "remarks", "warnings", "is_doubtful", "options"}


@dataclass(frozen=True)
class _Item:
    step: PlanStep | None  # None finds the stream
    key: str  # it changes when this step or an earlier one is edited, and the step is then due again
    extra: str = ""


class Checklist:
    """Fills `state.steps`, and keeps it in line with the steps of the file."""

    def __init__(self, state: SessionState, steps: list[PlanStep], folder: SessionFolder) -> None:
        self._state, self._folder = state, folder
        self._items: list[_Item] = []
        self._titles: Counter[str] = Counter()
        self._insert(0, None)
        for step in steps:
            for _ in range(step.repeat if isinstance(step, FeedbackStep) else 1):
                self._insert(len(self), step)
        self.update_choices()

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: int) -> PlanStep | None:
        return self._items[index].step

    @property
    def is_finished(self) -> bool:
        """Whether the last start of this very list took all its steps."""
        saved = self._folder.index
        return not saved.next_step and all(key in saved.checklist for key in self._keys()[1:])

    def forget(self) -> None:
        """Begin the list anew. The files of the last time stay as they are."""
        self._folder.index.checklist.clear()

    def restore(self) -> None:
        """Show what an earlier start did today, and point to the step that was next."""
        saved, state = self._folder.index, self._state
        for key, record in saved.checklist.items():
            if record.extra and record.follows in (keys := self._keys()):
                self._insert(
                    keys.index(record.follows) + 1, self._extra_step(record.extra), record.extra, key
                )
        entries = {entry.file: entry for entry in saved.entries}
        for index, item in enumerate(self._items):
            if index and (found := saved.checklist.get(item.key)):
                restored = StepState.model_validate(state.steps[index].model_dump() | found.shown)
                restored.entry, state.steps[index] = entries.get(found.file), restored
                if restored.phase is StepPhase.RUNNING:
                    restored.interrupt()
        state.next = self.saved_next()
        self.update_choices()

    def saved_next(self) -> int:
        """The step that was next at the last save, or else the one after the last that was taken."""
        keys, key = self._keys(), self._folder.index.next_step
        return keys.index(key) if key in keys else self.after(self._furthest())

    def save(self) -> None:
        saved, keys = self._folder.index, self._keys()
        for index, (item, shown) in enumerate(zip(self._items, self._state.steps, strict=True)):
            if index and (shown.phase is not StepPhase.WAITING or item.extra or shown.options):
                saved.checklist.pop(
                    item.key, None
                )  # so that an extra step is restored after the one it follows
                saved.checklist[item.key] = StepRecord(
                    shown=shown.model_dump(mode="json", include=_SAVED),
                    file=shown.entry.file if shown.entry else "",
                    extra=item.extra,
                    follows=keys[index - 1] if item.extra else "",
                )
        if self._state.next:
            saved.next_step = keys[self._state.next] if self._state.next < len(keys) else ""
        self._folder.save()

    def after(self, index: int) -> int:
        """The next step that is not done. After a recording, the model that is made of it is due again."""
        due = {CalibrateStep.kind: TrainStep.kind, RestStep.kind: BandPowerStep.kind}.get(
            self._state.steps[index].kind
        )
        for later, step_state in enumerate(self._state.steps[index + 1 :], index + 1):
            if not step_state.is_past or step_state.kind == due:
                return later
        return len(self)

    def update_reach(self) -> None:
        """Under the lock no step is skipped, though any may be taken again."""
        reach = max(self._furthest() + 1, self._state.next)
        for index, step_state in enumerate(self._state.steps):
            step_state.may_start = not self._state.is_locked or index <= reach

    def plays(self, index: int, game: str) -> bool:
        step = self[index] if index < len(self) else None
        return isinstance(step, FeedbackStep) and step.feedback == game

    def add_extra(self, game: str) -> int:
        """Put a run of a game, or with `RETRAIN` a training, before the next step."""
        index = max(1, self._state.next)
        self._insert(index, self._extra_step(game), game)
        self.update_choices()
        return index

    def coming_settings(self) -> dict[str, Values]:
        """For each game, those of its next step, or else of its last, under what the operator has changed."""
        listed = {game: step.settings for game, step in self._nearest_runs().items()}
        tuned = self._folder.index.settings
        return {game: listed.get(game, {}) | tuned.get(game, {}) for game in listed | tuned}

    def coming_steps(self) -> list[PlanStep | None]:
        pairs = list(zip(self._items, self._state.steps, strict=True))[self._state.next :]
        return [item.step for item, step_state in pairs if not step_state.is_past]

    def update_choices(self) -> None:
        """List the recordings that each step can work on, and choose the usual ones."""
        runs = self._folder.entries("feedback")
        for item, step_state in zip(self._items, self._state.steps, strict=True):
            if isinstance(item.step, TrainStep):
                offered, usual = self._training_data(item.step)
                step_state.choices = {entry.file: _described(entry) for entry in offered}
                step_state.chosen = [entry.file for entry in usual if entry.counts and not entry.sham]
            elif isinstance(item.step, ReplayStep):
                step_state.choices = {entry.file: entry.file for entry in runs}
                step_state.chosen = list(step_state.choices)[-1:]

    def _training_data(self, step: TrainStep) -> tuple[list[FileEntry], list[FileEntry]]:
        kind, runs = find_kind(step.paradigm or "imagery"), self._folder.entries("feedback")
        if kind.learns_from_feedback:
            return runs, runs
        calibrations = [
            entry
            for entry in self._folder.entries("calibration")
            if (kind_for_calibration(entry.name) and not kind.calibration) or entry.name == kind.calibration
        ]
        both = [entry for entry in self._folder.index.entries if entry in calibrations or entry in runs]
        usual = {"calibration": calibrations, "feedback": runs, "both": both}[step.data]
        return (both if step.paradigm == "imagery" else usual), usual

    def _extra_step(self, game: str) -> PlanStep:
        """It has the settings of the nearest planned one, but never its name or condition."""
        if game != RETRAIN:
            like = self._nearest_runs().get(game, FeedbackStep(feedback=game))
            return FeedbackStep(feedback=game, name=EXTRA, settings=like.settings, tuning=like.tuning)
        planned = [item.step for item in self._items if isinstance(item.step, TrainStep)]
        step = next((step for step in planned if step.paradigm == "imagery"), TrainStep(paradigm="imagery"))
        return step.model_copy(update={"name": "Retrain", "condition": "", "classes": "", "data": "both"})

    def _nearest_runs(self) -> dict[str, FeedbackStep]:
        nearest_last = self._items[: self._state.next] + self._items[self._state.next :][::-1]
        return {item.step.feedback: item.step for item in nearest_last if isinstance(item.step, FeedbackStep)}

    def _insert(self, index: int, step: PlanStep | None, extra: str = "", key: str = "") -> None:
        kind, title = ("stream", "Stream") if step is None else (step.kind, step.title)
        self._titles[title] += 1
        title = title if self._titles[title] == 1 else f"{title} {self._titles[title]}"
        before = self._items[index - 1].key if index else ""
        content = before + (step.model_dump_json(exclude_defaults=True, exclude={"repeat"}) if step else "")
        options = step.model_dump(include={"band", "use", "bad"}) if isinstance(step, TrainStep) else {}
        self._items.insert(index, _Item(step, key or f"{title} {crc32(content.encode()):08x}", extra))
        self._state.steps.insert(index, StepState(kind=kind, title=title, options=options))

    def _keys(self) -> list[str]:
        return [item.key for item in self._items]

    def _furthest(self) -> int:
        taken = (
            index for index, shown in enumerate(self._state.steps) if shown.phase is not StepPhase.WAITING
        )
        return max(taken, default=0)


def _described(entry: FileEntry) -> str:
    marks = {"cut short": not entry.complete, "redone": entry.redone_by, "sham": entry.sham}
    return entry.file + "".join(f" ({mark})" for mark, applies in marks.items() if applies)
