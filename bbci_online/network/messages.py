"""The forms in which results and settings travel."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from bbci_online.decoding.results import Decision, Result, Step
from bbci_online.network.datagrams import encode
from bbci_online.settings import Setting


def result_json(result: Result, step: int) -> bytes:
    """A step or a decision, as the UDP output and the bus carry it. `step` is the last one finished."""
    if isinstance(result, Step):  # by hand, since this is on the fastest path; the numbers are finite
        index, time, raw, control, valid = result
        truth = "true" if valid else "false"
        text = f'"step": {index}, "time": {time}, "raw": {raw}, "control": {control}, "valid": {truth}'
        return f"{{{text}}}".encode()
    return encode({"step": step, **result._asdict(), "raw": [result.raw], "control": [result.control]})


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
