"""One player's recording of one step, and its entry in their folder."""

from pathlib import Path
from typing import Any

from bbci_online.errors import BbciError
from bbci_session.index import FileEntry, FileKind
from bbci_session.runner.rig import SessionRig
from bbci_session.session_file.schema import FeedbackStep, RecordedStep

_FILE_KINDS: dict[str, FileKind] = {"calibrate": "calibration", "rest": "rest", "feedback": "feedback"}


class StepRecording:
    """It begins at once. `redone` is the run that it replaces."""

    def __init__(self, rig: SessionRig, step: RecordedStep, redone: FileEntry | None) -> None:
        self._rig, self._loop = rig, rig.loop.pid
        self._tuning = step.tuning if isinstance(step, FeedbackStep) else None
        self._adapted_trials = self.gaps = 0
        self.path = rig.folder.next_file(step.game, ".xdf")
        repetition = (
            redone.repetition if redone else rig.folder.next_repetition(step.step_name, step.condition)
        )
        sham = rig.protocol.sham_run(step, repetition) if isinstance(step, FeedbackStep) else None
        about: dict[str, Any] = {
            "step": step.step_name,
            "condition": step.condition,
            "repetition": repetition,
            "seed": rig.protocol.seed(step, repetition),
            "sham": str(sham or ""),
        }
        rig.start_run(self.path, self._tuning, decode=isinstance(step, FeedbackStep))
        if redone:
            redone.redone_by = self.path.name
        self.entry = rig.folder.add(self.path, _FILE_KINDS[step.kind], step.game, **about)
        whose = {"participant": rig.plan.participant, "day": rig.protocol.day}
        self._describe(whose | about | {"redoes": redone.file if redone else ""})

    def follow(self) -> bool:
        """Call it often. It says whether the loop's status is of this recording yet."""
        status = self._rig.status
        if self._rig.loop.pid != self._loop:
            raise BbciError("The loop crashed and was started again. The run is kept up to there; repeat it.")
        if Path((status.get("record") or {}).get("path", "")).name != self.entry.file:
            return False
        self._adapted_trials, self.gaps = status["adapted_trials"], status["health"]["gaps"]
        return True

    def finish(self, result: dict[str, Any], *, was_restarted: bool) -> Path | None:
        """Enter the game's result, and close the file. Returns the model that has adapted in it, if any."""
        rig, entry = self._rig, self.entry
        has_loop = rig.loop.pid == self._loop and rig.loop.running
        if result:
            entry.result, entry.complete = dict(result), result["finished"]
        if has_loop and result and not was_restarted:
            entry.status = "complete" if entry.complete else "aborted"
        rig.folder.save()
        if not has_loop:
            return None
        self._describe({"status": entry.status})
        if self._adapted_trials:
            rig.model = rig.folder.next_file("adapted", ".bbci")
            rig.control.request({"save": str(rig.model)})
            learned = {"adapted_trials": self._adapted_trials}
            rig.folder.add(rig.model, "model", "adapted", learned, step=entry.step, condition=entry.condition)
        rig.start_idle_run(self._tuning)
        return rig.model if self._adapted_trials else None

    def _describe(self, about: dict[str, Any]) -> None:
        self._rig.control.request({"describe": about | {"bad_channels": self._rig.folder.index.bad_channels}})
