"""The forms in which results and settings travel."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from bbci_online.decoding.results import Decision, Result, Step
from bbci_online.network.datagrams import encode
from bbci_online.settings import Setting


class ResultFormatter:
    """Writes a step or a decision as the UDP output and the bus carry it.

    A step is written by hand, and partly ahead of time, since its receiver waits. Its numbers are finite.
    """

    def __init__(self) -> None:
        self.prepare(0, 0.0)

    def prepare(self, step: int, time_s: float) -> None:
        """Write the start of the step that is expected next."""
        self._step, self._time_s = step, time_s
        self._start = f'{{"step": {step}, "time": {time_s}, "raw": ['

    def step_json(self, step: Step) -> bytes:
        index, time_s, raw, control, valid = step
        if index != self._step or time_s != self._time_s:
            self.prepare(index, time_s)
        raws = repr(raw[0]) if len(raw) == 1 else repr(raw)[1:-1]
        controls = raws if control == raw else repr(control)[1:-1]
        truth = "true" if valid else "false"
        return f'{self._start}{raws}], "control": [{controls}], "valid": {truth}}}'.encode()

    def decision_json(self, decision: Decision, step: int) -> bytes:
        """`step` is the last one finished."""
        lists = {"raw": [decision.raw], "control": [decision.control]}
        return encode({"step": step, **decision._asdict(), **lists})


def result_of(message: Mapping[str, Any]) -> Result:
    if "marker" not in message:
        return Step(*(message[name] for name in Step._fields))
    single = {**message, "raw": message["raw"][0], "control": message["control"][0]}
    return Decision(*(single[name] for name in Decision._fields))


def declarations_json(declarations: Mapping[str, Setting]) -> list[dict[str, Any]]:
    return [asdict(setting) for setting in declarations.values()]


def declarations_of(entries: list[dict[str, Any]]) -> dict[str, Setting]:
    settings = (Setting(**entry) for entry in entries)
    return {
        setting.name: replace(
            setting,
            choices=tuple(setting.choices),
            usual=setting.usual and (setting.usual[0], setting.usual[1]),
        )
        for setting in settings
    }
