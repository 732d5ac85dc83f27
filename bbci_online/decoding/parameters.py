"""The live parameters by name: `bias` of the first output, `side.bias` of a named one, `*.bias` of all."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bbci_online.decoding.readout import Readout
from bbci_online.decoding.shaping import Tuning
from bbci_online.errors import unknown
from bbci_online.settings import Setting, Value, changed, declared

_TUNING = declared(Tuning)
BAD = Setting("bad", "", "Channels to estimate from the others instead of reading them, with commas")


def channel_names(text: object) -> list[str]:
    """The names in a value of `bad`."""
    return list(dict.fromkeys(filter(None, map(str.strip, str(text).split(",")))))


class Parameters:
    def __init__(self, readouts: Sequence[Readout]) -> None:
        self._readouts = readouts
        self._places: dict[str, tuple[Readout, str]] = {}
        self.declarations: dict[str, Setting] = {}
        for readout in readouts:
            prefix = "" if readout is readouts[0] else f"{readout.output.name}."
            trained_ms, window = readout.trained_window_ms, _TUNING["window_ms"]
            usual = window.usual and (window.usual[0], max(window.usual[1], trained_ms))
            window = replace(window, default=trained_ms, usual=usual, live=readout.is_resizable)
            integration = replace(_TUNING["integration"], live=readout.integrates)
            adapt = replace(_TUNING["adapt"], default=readout.defaults.adapt)
            own = {"window_ms": window, "integration": integration, "adapt": adapt}
            for field, setting in (_TUNING | own).items():
                self._places[prefix + field] = readout, field
                self.declarations[prefix + field] = replace(setting, name=prefix + field)
        self.declarations[BAD.name] = BAD
        self.bad: list[str] = []

    def values(self) -> dict[str, Value]:
        tuned = {name: getattr(readout.tuning, field) for name, (readout, field) in self._places.items()}
        return tuned | {BAD.name: ",".join(self.bad)}

    def warnings(self) -> dict[str, str]:
        return {
            name: f"{name} has no effect: {readout.output.name!r} answers each marker alone. Set it to 1."
            for name, (readout, field) in self._places.items()
            if field == "integration" and not readout.integrates and readout.tuning.integration > 1
        }

    def change(self, changes: Mapping[str, object]) -> None:
        """All, or with an error none."""
        tunings: dict[Readout, Tuning] = {}
        bad = channel_names(BAD.check(changes[BAD.name])) if BAD.name in changes else self.bad
        for name, value in changes.items():
            if name == BAD.name:
                continue
            owner, _, field = name.rpartition(".")
            if field not in _TUNING or not (readouts := self._named(owner)):
                raise unknown("parameter", name, self.declarations)
            for readout in readouts:
                tunings[readout] = changed(tunings.get(readout, readout.tuning), {field: value})
        for readout, tuning in tunings.items():
            readout.check(tuning)
        for readout, tuning in tunings.items():
            readout.tuning = tuning
        self.bad = bad

    def _named(self, owner: str) -> Sequence[Readout]:
        if owner == "*":
            return [readout for readout in self._readouts if not readout.output.trigger]
        return (
            [readout for readout in self._readouts if readout.output.name == owner]
            if owner
            else self._readouts[:1]
        )
