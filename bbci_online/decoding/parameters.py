"""The live parameters by name: `bias` of the first output, `side.bias` of a named one, `*.bias` of all."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from bbci_online.decoding.readout import Readout
from bbci_online.decoding.shaping import Tuning
from bbci_online.errors import unknown
from bbci_online.settings import Setting, Value, changed, declared

_TUNING = declared(Tuning)


class Parameters:
    def __init__(self, readouts: Sequence[Readout]) -> None:
        self._readouts = readouts
        self._places: dict[str, tuple[Readout, str]] = {}
        self.declarations: dict[str, Setting] = {}
        for readout in readouts:
            prefix = "" if readout is readouts[0] else f"{readout.output.name}."
            window = replace(
                _TUNING["window_ms"], default=readout.trained_window_ms, live=readout.is_resizable
            )
            for field, setting in (_TUNING | {"window_ms": window}).items():
                self._places[prefix + field] = readout, field
                self.declarations[prefix + field] = replace(setting, name=prefix + field)

    def values(self) -> dict[str, Value]:
        return {name: getattr(readout.tuning, field) for name, (readout, field) in self._places.items()}

    def change(self, changes: Mapping[str, object]) -> None:
        """All, or with an error none."""
        tunings: dict[Readout, Tuning] = {}
        for name, value in changes.items():
            owner, _, field = name.rpartition(".")
            if field not in _TUNING or not (readouts := self._named(owner)):
                raise unknown("parameter", name, self._places)
            for readout in readouts:
                tunings[readout] = changed(tunings.get(readout, readout.tuning), {field: value})
        for readout, tuning in tunings.items():
            readout.check(tuning)
        for readout, tuning in tunings.items():
            readout.tuning = tuning

    def _named(self, owner: str) -> Sequence[Readout]:
        if owner == "*":
            return [readout for readout in self._readouts if not readout.output.trigger]
        return (
            [readout for readout in self._readouts if readout.output.name == owner]
            if owner
            else self._readouts[:1]
        )
