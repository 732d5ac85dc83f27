"""The steps on the participant's screen: a recorded run, or a text between runs."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from bbci_feedback.driver import declarations
from bbci_feedback.game import named_game
from bbci_online.errors import BbciError
from bbci_online.io.reading import read_recording
from bbci_session.runner.rig import SessionRig
from bbci_session.runner.step_recording import StepRecording
from bbci_session.runner.steps import Work, find_stream
from bbci_session.session_file.schema import BandPowerStep, FeedbackStep, RecordedStep, TextStep, Values
from bbci_session.state import StepPhase, StepState

DROPPED_SHARE = 0.01  # of the frames; more deserve a warning
TEXTS = "texts"  # in a participant's folder
_CLOSED = "It was ended early at the participant's screen."


class GameStep:
    """A screen that crashes is started again, with its settings as last tuned, and the recording goes on."""

    def __init__(self, rig: SessionRig, step_state: StepState, step: RecordedStep) -> None:
        self._rig, self._step_state, self._step = rig, step_state, step
        self._game = step.game
        self._partner = rig.partner if isinstance(step, FeedbackStep) and step.with_partner else None
        self._recordings: list[StepRecording] = []  # one for each player

    def work(self) -> Work:
        rig, step_state = self._rig, self._step_state
        if isinstance(self._step, FeedbackStep) and not rig.model:
            raise BbciError("There is no model yet. Calibrate and train first.")
        if not rig.is_receiving:
            raise BbciError("No signal arrives, so there is nothing to record. Check the amplifier.")
        if self._partner:
            yield from self._await_partner(self._partner)
        yield from stop_feedback(rig)
        record = self._start_recordings()
        step_state.outcome = "Opening the screen"
        declared = declarations(named_game(self._game))
        # A speller's text goes with its run, and what it teaches stays with the participant.
        places = {"save": record.with_suffix(".txt"), "history": rig.folder.path.parent / TEXTS}
        self._settings: Values = {name: str(path) for name, path in places.items() if name in declared}
        self._settings |= rig.plan.screen.settings | self._step.game_settings
        rig.expect_game(
            self._game, {name: setting.default for name, setting in declared.items()} | self._tuned_settings()
        )
        entry, players = self._entry, len(self._recordings)
        rig.screen.play(self._game, self._tuned_settings(), entry.seed, entry.sham, players)
        try:
            while rig.screen.is_playing:
                self._follow()
                yield
            rig.screen.check()
        finally:
            rig.screen.stop()
            self._finish()
        if not entry.complete:
            step_state.phase, step_state.is_doubtful = StepPhase.STOPPED, True
            step_state.warnings.append(_CLOSED)
        elif entry.result.get("eyes") == "open" and not self._is_neurofeedback:
            self._predict(record)

    @property
    def _is_neurofeedback(self) -> bool:
        """A session of neurofeedback has no use for the predictor of control."""
        return any(isinstance(step, BandPowerStep) for step in self._rig.plan.steps)

    def _await_partner(self, partner: SessionRig) -> Work:
        self._step_state.outcome = f"Waiting for the signal of {partner.plan.participant}"
        unshown = StepState(kind="stream", title="", options={"markers": ""})
        yield from find_stream(partner, unshown, needs_model=True)

    def _predict(self, record: Path) -> None:
        from bbci_calibration.analyses.predictor import LEAST_S, predictor_of_control  # slow to import

        if self._entry.result["rest_s"] < LEAST_S:
            return
        try:
            predictor = predictor_of_control(read_recording(record))
        except BbciError as error:
            self._step_state.remarks.append(str(error))
            return
        self._step_state.remarks.append(str(predictor))
        self._entry.result |= {"predictor_db": round(predictor.height_db, 2), "peak_hz": predictor.peak_hz}
        self._rig.folder.save()

    def _start_recordings(self) -> Path:
        """A step that is taken again replaces its last run. Only a finished calibration is added to."""
        last = self._step_state.entry
        redone = last if last and not (last.kind == "calibration" and last.complete) else None
        self._recordings = [own := StepRecording(self._rig, self._step, redone)]
        self._entry = self._step_state.entry = own.entry
        if partner := self._partner:
            shared = redone and f"{self._rig.plan.participant}/{redone.file}"
            theirs = (entry for entry in partner.folder.index.entries if entry.shared_with == shared)
            self._recordings.append(recording := StepRecording(partner, self._step, next(theirs, None)))
            recording.entry.shared_with = f"{self._rig.plan.participant}/{own.entry.file}"
            own.entry.shared_with = f"{partner.plan.participant}/{recording.entry.file}"
        return own.path

    def _tuned_settings(self) -> Values:
        return self._settings | self._rig.folder.index.settings.get(self._game, {})

    def _follow(self) -> None:
        screen = self._rig.screen
        are_current = [recording.follow() for recording in self._recordings]
        if not all(are_current):
            return  # a loop still tells of the run before
        feedback = self._rig.status["feedback"]
        if feedback and feedback["attached"]:
            screen.restart_with(self._tuned_settings())
            self._tell(feedback["result"])
        if screen.restarts:
            self._step_state.remarks = [f"The screen crashed and began again ({screen.restarts}×)."]

    def _tell(self, result: Mapping[str, Any]) -> None:
        self._step_state.outcome = score_text(result) or "Running"
        self._step_state.share = result["trials"] / result["total"] if result.get("total") else None

    def _finish(self) -> None:
        screen, entry, step_state = self._rig.screen, self._entry, self._step_state
        result, was_restarted = screen.result, bool(screen.restarts)
        adapted = [recording.finish(result, was_restarted=was_restarted) for recording in self._recordings]
        if result:
            step_state.outcome = score_text(result) or ("Done" if entry.complete else "Ended early")
        if entry.complete:  # though the operator may have stopped it while the result was shown
            step_state.phase = StepPhase.DONE
        step_state.warnings += self._warnings()
        if adapted[0]:
            step_state.remarks.append(f"The next run starts from {adapted[0].name}.")

    def _warnings(self) -> list[str]:
        gaps = sum(recording.gaps for recording in self._recordings)
        found = [f"The signal broke off during the run ({gaps}×)."] if gaps else []
        dropped, shown = (self._entry.result.get(name, 0) for name in ("dropped_frames", "frames"))
        if dropped > DROPPED_SHARE * (dropped + shown):
            found.append(f"The screen dropped {dropped} of {dropped + shown} frames. Close other programs.")
        return [*found, *self._entry.result.get("warnings", ())]


class TextScreen:
    """An instruction or a pause. The operator may end it as well as the participant."""

    def __init__(self, rig: SessionRig, step_state: StepState, step: TextStep) -> None:
        self._rig, self._step_state, self._step = rig, step_state, step

    def work(self) -> Work:
        rig, step_state, settings = self._rig, self._step_state, self._step.game_settings
        yield from stop_feedback(rig)
        rig.expect_game("", {})
        screen = rig.screen
        screen.play(self._step.game, rig.plan.screen.settings | settings)
        step_state.outcome = (
            f"For {settings['show_s']:g} s" if settings["show_s"] else "Waiting for the participant"
        )
        try:
            while screen.is_playing:
                yield
            screen.check()
        finally:
            screen.stop()
            step_state.outcome = ""
        if not screen.result["finished"]:
            step_state.phase, step_state.outcome = StepPhase.STOPPED, _CLOSED


def stop_feedback(rig: SessionRig) -> Work:
    """Stop a feedback that is still attached, and wait until the loop has seen it go."""
    while (rig.status.get("feedback") or {}).get("attached"):
        with suppress(BbciError):  # it has just left
            rig.control.set({"feedback.stopped": True})
        yield


def score_text(result: Mapping[str, Any]) -> str:
    """The figures of a game's result that an operator watches, in one line."""
    parts = []
    if "hits" in result and "trials" in result:
        parts.append(f"{result['hits']} of {result['trials']} hits")
    elif "trials" in result:
        parts.append(
            f"{result['trials']} of {result['total']} trials"
            if "total" in result
            else f"{result['trials']} trials"
        )
    for name, unit in (("bits_per_minute", "bits/min"), ("letters_per_minute", "letters/min")):
        if isinstance(result.get(name), int | float):
            parts.append(f"{result[name]:.1f} {unit}")
    return ", ".join(parts)
