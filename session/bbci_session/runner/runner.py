"""Running a session's steps, as the operator asks or unattended."""

import time
from collections.abc import Callable
from contextlib import closing

from bbci_online.errors import BbciError
from bbci_online.runtime.feedback_state import PREFIX
from bbci_session.link import SessionLink
from bbci_session.protocol import first_use_of_model
from bbci_session.runner import steps
from bbci_session.runner.checklist import RETRAIN, Checklist
from bbci_session.runner.game_step import GameStep, TextScreen
from bbci_session.runner.rig import SessionRig
from bbci_session.session_file.schema import (
    BandPowerStep,
    CheckStep,
    RecordedStep,
    ReplayStep,
    TextStep,
    TrainStep,
)
from bbci_session.state import OperatorRequest, SessionState, StepPhase, StepState

SIGNAL_TIMEOUT_S = 60.0  # that an unattended session waits for a signal
_TICK_S = 0.05
_FAREWELL_S = 0.8  # for the console to tell its pages that the session is over


class SessionRunner:
    """Runs one step at a time. Without a `session_link` it is unattended, and any failure ends it."""

    def __init__(self, rig: SessionRig, session_link: SessionLink | None, say: Callable[[str], None]) -> None:
        self._rig, self._session_link, self._say = rig, session_link, say
        self.state = state = SessionState(
            participant=rig.plan.participant,
            day=rig.protocol.day,
            folder=rig.folder.path,
            steps=[],
            is_automatic=session_link is None,
            is_locked=rig.plan.locked,
            adjustable=rig.plan.adjustable_names,
        )
        self._checklist = Checklist(state, rig.protocol.steps, rig.folder)
        state.steps[0].options = {"markers": ", ".join(rig.markers)}
        if session_link is None and self._checklist.is_finished:
            self._checklist.forget()
        else:
            self._checklist.restore()
        state.next = 0  # or the console, which starts first, would offer to skip the stream
        self._request: OperatorRequest | None = OperatorRequest(action="start", step=0)
        self._stopped: int | None = None  # the step that the request has just stopped
        self._heard_s = time.monotonic()

    def run(self) -> None:
        """Until the operator ends the session, or an unattended one has taken its last step."""
        state = self.state
        while self._session_link or self._request or state.next < len(self._checklist):
            request, self._request = self._request, None
            stopped, self._stopped = self._stopped, None
            state.is_automatic &= state.next < len(self._checklist)
            if request is None and state.is_automatic:
                self._run_step(state.next)
            elif request is None:
                self._tick()
                self._check_console()
            elif request.action == "end":
                return
            elif request.action == "start":
                self._run_step(request.step, request.chosen)
            elif request.action == "feedback":
                self._start_feedback(request.game, stopped)
            elif request.action == "retrain":
                state.next = self._checklist.add_extra(RETRAIN)

    def take_leave(self) -> None:
        """Tell the console that the session ends, so that it does not take that for a fault."""
        if self._session_link:
            self.state.is_over = True
            self._session_link.publish(self.state)
            time.sleep(_FAREWELL_S)

    def _start_feedback(self, game: str, stopped: int | None) -> None:
        """Restart the run that was going on, or take the next, if it is of this game. Else add a run."""
        if stopped is not None and self._checklist.plays(stopped, game):
            self._run_step(stopped)
        elif self._checklist.plays(self.state.next, game):
            self._run_step(self.state.next)
        elif not self.state.is_locked:
            self._run_step(self._checklist.add_extra(game))

    def _run_step(self, index: int, chosen: list[str] | None = None) -> None:
        state, old = self.state, self.state.steps[index]
        step_state = state.steps[index] = old.begun(chosen)
        state.next = index
        self._checklist.save()
        self._say(f"{step_state.title} ...")
        try:
            self._work_until_stopped(self._work(index, step_state), step_state)
        except BbciError as error:
            step_state.phase, step_state.outcome = StepPhase.FAILED, str(error)
        finally:
            if step_state.phase is StepPhase.RUNNING:
                step_state.interrupt()
            step_state.share = None
            self._checklist.update_choices()
            if step_state.is_past and not step_state.is_doubtful:
                # Finding the stream comes first in every start, and leaves the day's progress as it is.
                state.next = self._checklist.after(index) if index else self._checklist.saved_next()
            self._checklist.save()
        self._stopped = index if self._request else None
        if step_state.phase is not StepPhase.DONE or step_state.is_doubtful:
            state.is_automatic = False
            if self._session_link is None:
                raise BbciError(
                    " ".join([f"{step_state.title}: {step_state.outcome.rstrip('.')}.", *step_state.told])
                )
        line = ": ".join(filter(None, [f"{step_state.title}, {step_state.phase}", step_state.outcome]))
        self._say("\n  ".join([line, *step_state.told]))

    def _work_until_stopped(self, work: steps.Work, step_state: StepState) -> None:
        with closing(work):
            for _ in work:
                self._tick()
                if self._request:
                    break
        if step_state.phase is not StepPhase.RUNNING:  # the step knows better
            return
        if self._request is None or (self._request.action == "stop" and step_state.is_text):
            step_state.phase = StepPhase.DONE
        elif self._request.action != "end":
            step_state.phase = StepPhase.STOPPED

    def _work(self, index: int, step_state: StepState) -> steps.Work:
        match step := self._checklist[index]:
            case CheckStep():
                keeps_model = first_use_of_model(self._checklist.coming_steps()) is not None
                return steps.check_signal(self._rig, step_state, step, keeps_model=keeps_model)
            case RecordedStep():
                return GameStep(self._rig, step_state, step).work()
            case TextStep():
                return TextScreen(self._rig, step_state, step).work()
            case TrainStep():
                return steps.train(self._rig, step_state, step)
            case BandPowerStep():
                return steps.measure_baseline(self._rig, step_state, step)
            case ReplayStep():
                return steps.replay(self._rig, step_state, step)
        needs_model = first_use_of_model(self._rig.protocol.steps) is not None
        return steps.find_stream(self._rig, step_state, needs_model=needs_model)

    def _tick(self) -> None:
        time.sleep(_TICK_S)
        for command in self._rig.supervise():
            self._say(f"'bbci {command}' crashed and was started again; see {self._rig.folder.log(command)}")
        if self._session_link is None:
            self._check_signal_arrives()
            return
        while not self._request and (request := self._session_link.next_request()):
            self._take(request)
        state, index = self.state, self._rig.folder.index
        common, coming = self._rig.plan.screen.settings, self._checklist.coming_settings()
        state.settings = {game: common | settings for game, settings in coming.items()}
        state.notes, state.bad_channels = index.notes, index.bad_channels
        self._checklist.update_reach()
        self._session_link.publish(state)

    def _take(self, request: OperatorRequest) -> None:
        """A request that the lock forbids is dropped; the console offers none."""
        state, folder = self.state, self._rig.folder
        match request.action:
            case "automatic":
                state.is_automatic = True
            case "note":
                self._rig.note(request.text)
            case "bad":
                self._rig.toggle_bad(request.text)
            case "prepare":
                allowed = {
                    name: value for name, value in request.settings.items() if state.may_change(PREFIX + name)
                }
                folder.index.settings.setdefault(request.game, {}).update(allowed)
                folder.save()
            case "options" if not (state.is_locked and request.step):
                options = state.steps[request.step].options
                options |= {name: text for name, text in request.options.items() if name in options}
                self._checklist.save()
            case "start" if state.steps[request.step].may_start:
                self._request = request
            case "retrain" if not state.is_locked:
                self._request = request
            case "feedback" | "stop" | "end":
                self._request = request

    def _check_console(self) -> None:
        """Only between steps, since a recording needs no console."""
        if (console := self._rig.console) and not console.running:
            raise BbciError(f"The console keeps ending ({console.last_line}). See {console.log}.")

    def _check_signal_arrives(self) -> None:
        running, silent = self.state.running, [rig for rig in self._rig.players if not rig.is_receiving]
        if not silent or (running and running.kind in ("train", "replay", "pause")):
            self._heard_s = time.monotonic()
        elif time.monotonic() - self._heard_s > SIGNAL_TIMEOUT_S:
            cause = silent[0].status.get("alarms", {}).get("stream", "Check the amplifier.")
            raise BbciError(f"No signal for {SIGNAL_TIMEOUT_S:g} s. {cause}")
