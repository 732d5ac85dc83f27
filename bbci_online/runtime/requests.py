"""Carrying out what arrives on the control port."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from bbci_online.acquisition.schemes import find_opener
from bbci_online.decoding.model_file import load_model, save_model
from bbci_online.eeg.channels import naming
from bbci_online.errors import BbciError, unknown
from bbci_online.runtime.acquiring import Acquirer, StreamChoice
from bbci_online.runtime.feedback_state import PREFIX, FeedbackState
from bbci_online.runtime.loop import LiveLoop

T = TypeVar("T")
_JSON_NAMES: dict[type, str] = {dict: "an object", str: "text"}


class Requests:
    """Each request has one verb. All have the same answer: the state that is now in force."""

    def __init__(self, loop: LiveLoop, acquirer: Acquirer, feedback: FeedbackState) -> None:
        self._loop, self._acquirer, self._feedback = loop, acquirer, feedback
        self._verbs: dict[str, Callable[[object], None]] = {
            "get": lambda value: _expect_true("get", value),
            "set": self._set,
            "note": self._note,
            "describe": self._describe,
            "start": self._start,
            "connect": self._connect,
            "save": self._save,
            "stop": self._stop,
        }

    def serve(self, request: dict[str, Any]) -> dict[str, Any]:
        for name in request.keys() - self._verbs.keys():
            raise unknown("request", name, self._verbs)
        if len(request) != 1:
            raise BbciError(f"A request holds exactly one of: {', '.join(self._verbs)}.")
        ((verb, value),) = request.items()
        if verb == "set":
            with self._loop.lock:  # no step may come between the change and the answer that names its step
                self._set(value)
                return self._state()
        try:
            self._verbs[verb](value)
        except (OSError, ValueError) as error:
            raise BbciError(f"Cannot {verb}: {error}. Check the path.") from error
        with self._loop.lock:
            return self._state()

    def _state(self) -> dict[str, Any]:
        loop, now_s = self._loop, self._loop.now()
        return {
            "step": loop.run.step,
            "params": loop.run.params | self._feedback.params(now_s),
            "stream": loop.stream_state,
            "samples": loop.run.timeline.samples,
            "run": loop.run_number,
            "loop": loop.identity,
            "bus": loop.bus.ports,
            "clock": now_s,
        }

    def _set(self, value: object) -> None:
        loop, changes, asked_s = self._loop, _expect("set", value, dict), self._loop.now()
        ours = {name: each for name, each in changes.items() if not name.startswith(PREFIX)}
        theirs = self._feedback.check({name: changes[name] for name in changes.keys() - ours}, asked_s)
        if ours:
            loop.run.set(ours)
            loop.delays.changed(asked_s)
        if theirs:
            self._feedback.assume(theirs)
            loop.publish("adjust", theirs)

    def _note(self, value: object) -> None:
        text, loop = _expect("note", value, str), self._loop
        with loop.lock:
            if not loop.run.recorder:
                raise BbciError(
                    "Nothing is being recorded, so the note has nowhere to go. Start a run first."
                )
            loop.run.note(loop.now(), text)
            loop.publish("note", {"text": text, "time": loop.now()})

    def _describe(self, value: object) -> None:
        about, loop = _expect("describe", value, dict), self._loop
        with loop.lock:
            if not loop.run.recorder:
                raise BbciError(
                    "Nothing is being recorded, so there is nothing to describe. Start a run first."
                )
            loop.run.recorder.entry(loop.now(), about | {"kind": "session", "at": loop.run.timeline.samples})

    def _start(self, value: object) -> None:
        parts = _parts("start", value, ("model", "record", "params"))
        model_path = Path(_expect("model", parts["model"], str)) if "model" in parts else None
        record = _new_file("record", parts["record"], ".xdf") if "record" in parts else None
        params = _expect("params", parts.get("params", {}), dict)
        self._loop.start_run(load_model(model_path) if model_path else None, model_path, record, params)

    def _connect(self, value: object) -> None:
        parts = _parts("connect", value, ("stream", "channels"))
        name = _expect("stream", parts["stream"], str) if "stream" in parts else None
        channels = naming(_expect("channels", parts["channels"], str)) if "channels" in parts else None
        find_opener(name)  # or a mistaken URL would end the connection that is there
        self._acquirer.choice = StreamChoice(name, channels)

    def _save(self, value: object) -> None:
        path = _new_file("save", value, ".bbci")
        with self._loop.lock:
            engine = self._loop.run.engine
            if engine is None:
                raise BbciError("This run has no model to save. Start one with a model.")
            model = engine.adapted_model()
        save_model(model, path)

    def _stop(self, value: object) -> None:
        _expect_true("stop", value)
        self._loop.stopping.set()


def _expect(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise BbciError(f"{name} takes {_JSON_NAMES[kind]}, not {repr(value)[:60]}.")
    return value


def _expect_true(name: str, value: object) -> None:
    if value is not True:
        raise BbciError(f'Write it as {{"{name}": true}}.')


def _parts(name: str, value: object, known: tuple[str, ...]) -> dict[str, Any]:
    parts = _expect(name, value, dict)
    for part in parts.keys() - set(known):
        raise unknown(f"part of {name}", part, known)
    return {part: each for part, each in parts.items() if each is not None}


def _new_file(name: str, value: object, suffix: str) -> Path:
    """A datagram may create a recording or a model, but can replace nothing."""
    path = Path(_expect(name, value, str))
    if path.suffix != suffix or path.exists():
        raise BbciError(
            f"{name} takes the path of a new {suffix} file, and {path} is not one. Choose another name."
        )
    return path
