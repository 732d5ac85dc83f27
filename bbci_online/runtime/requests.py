"""Carrying out what arrives on the control port."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from bbci_online.decoding.model_file import load_model, save_model
from bbci_online.eeg.channels import naming
from bbci_online.errors import BbciError, unknown
from bbci_online.runtime.acquiring import Acquirer, StreamChoice
from bbci_online.runtime.feedback_state import PREFIX, FeedbackState
from bbci_online.runtime.station import Station

T = TypeVar("T")
_JSON_NAMES: dict[type, str] = {dict: "an object", str: "text"}


class Requests:
    """Each request has one verb. All have the same answer: the state that is now in force."""

    def __init__(self, station: Station, acquirer: Acquirer, feedback: FeedbackState) -> None:
        self._station, self._acquirer, self._feedback = station, acquirer, feedback
        self._verbs: dict[str, Callable[[object], None]] = {
            "get": lambda value: _expect_true("get", value),
            "set": self._set,
            "note": self._note,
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
            with self._station.lock:  # no step may come between the change and the answer that names its step
                self._set(value)
                return self._state()
        try:
            self._verbs[verb](value)
        except (OSError, ValueError) as error:
            raise BbciError(f"Cannot {verb}: {error}. Check the path.") from error
        with self._station.lock:
            return self._state()

    def _state(self) -> dict[str, Any]:
        station, now_s = self._station, self._station.now()
        return {
            "step": station.run.step,
            "params": station.run.params | self._feedback.params(now_s),
            "stream": station.stream_state,
            "samples": station.run.timeline.samples,
            "run": station.run_number,
            "loop": station.identity,
            "bus": station.bus.ports,
            "clock": now_s,
        }

    def _set(self, value: object) -> None:
        station, changes, asked_s = self._station, _expect("set", value, dict), self._station.now()
        ours = {name: each for name, each in changes.items() if not name.startswith(PREFIX)}
        theirs = self._feedback.check({name: changes[name] for name in changes.keys() - ours}, asked_s)
        if ours:
            station.run.set(ours)
            station.delays.changed(asked_s)
        if theirs:
            self._feedback.assume(theirs)
            station.publish("adjust", theirs)

    def _note(self, value: object) -> None:
        text, station = _expect("note", value, str), self._station
        with station.lock:
            if not station.run.recorder:
                raise BbciError(
                    "Nothing is being recorded, so the note has nowhere to go. Start a run first."
                )
            station.run.note(station.now(), text)
            station.publish("note", {"text": text, "time": station.now()})

    def _start(self, value: object) -> None:
        parts = _parts("start", value, ("model", "record", "params"))
        model_path = Path(_expect("model", parts["model"], str)) if "model" in parts else None
        record = _new_file("record", parts["record"], ".xdf") if "record" in parts else None
        params = _expect("params", parts.get("params", {}), dict)
        self._station.start_run(load_model(model_path) if model_path else None, model_path, record, params)

    def _connect(self, value: object) -> None:
        parts = _parts("connect", value, ("stream", "channels"))
        name = _expect("stream", parts["stream"], str) if "stream" in parts else None
        channels = naming(_expect("channels", parts["channels"], str)) if "channels" in parts else None
        self._acquirer.choice = StreamChoice(name, channels)

    def _save(self, value: object) -> None:
        path = _new_file("save", value, ".bbci")
        with self._station.lock:
            engine = self._station.run.engine
            if engine is None:
                raise BbciError("This run has no model to save. Start one with a model.")
            model = engine.adapted_model()
        save_model(model, path)

    def _stop(self, value: object) -> None:
        _expect_true("stop", value)
        self._station.stopping.set()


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
