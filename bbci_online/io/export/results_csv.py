"""Results as a table: a row a step, or a row an event."""

import csv
from typing import TextIO

from bbci_online.decoding.model import Model
from bbci_online.decoding.results import Decision, Result
from bbci_online.errors import unknown
from bbci_online.storage import cell


class ResultsCsv:
    """`raw` and `control` are of one output, by default the first. Other continuous ones follow by name."""

    def __init__(self, file: TextIO, model: Model, output: str | None = None) -> None:
        outputs = {each.name: each for each in model.outputs}
        if output is not None and output not in outputs:
            raise unknown("output", output, outputs)
        self._output = outputs[output or model.outputs[0].name]
        self._writer = csv.writer(file, lineterminator="\n")
        names = [] if self._output.trigger else [each.name for each in model.continuous]
        self._order = sorted(range(len(names)), key=lambda index: names[index] != self._output.name)
        more = [cell(f"{names[index]}.{part}") for index in self._order[1:] for part in ("raw", "control")]
        self._writer.writerow(
            ["time", "raw", "control", "valid", *(["marker"] if self._output.trigger else more)]
        )

    def write(self, result: Result) -> None:
        if isinstance(result, Decision):
            if result.output == self._output.name:
                self._writer.writerow(
                    [result.time, result.raw, result.control, int(result.valid), cell(result.marker)]
                )
        elif self._order:
            values = [part[index] for index in self._order for part in (result.raw, result.control)]
            self._writer.writerow([result.time, *values[:2], int(result.valid), *values[2:]])
