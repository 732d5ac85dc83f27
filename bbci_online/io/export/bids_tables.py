"""Writing and amending the tables and sidecars of a BIDS data set."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bbci_online.io.formats.bids import NOT_GIVEN, plain_cell

Row = Mapping[str, object]  # None and "" stand for no value; text is taken for a user's


class Verbatim(str):
    """Text that goes into a cell as it is."""


def write_table(path: Path, rows: Sequence[Row]) -> None:
    """The columns are all that any row has, in the order in which they appear."""
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = [columns, *([_cell(row.get(name)) for name in columns] for row in rows)]
    path.write_text("".join("\t".join(line) + "\n" for line in lines), "utf-8", newline="\n")


def amend_table(path: Path, changes: Mapping[str, Row]) -> None:
    """Change or add cells in a table that MNE-BIDS wrote. `changes` has rows by their first cell."""
    titles, *lines = (line.split("\t") for line in path.read_text("utf-8-sig").split("\n") if line)
    rows = [
        {**dict(zip(titles, map(Verbatim, line), strict=True)), **changes.get(line[0], {})} for line in lines
    ]
    write_table(path, rows)


def amend_sidecar(path: Path, changes: Mapping[str, Any]) -> None:
    """Set fields of a JSON file, which is made if need be."""
    content = json.loads(path.read_text("utf-8-sig")) if path.is_file() else {}
    text = json.dumps(content | dict(changes), indent=4, ensure_ascii=False)
    path.write_text(f"{text}\n", "utf-8", errors="replace", newline="\n")


def descriptions(meanings: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """What a table's sidecar says of its columns."""
    return {column: {"Description": meaning} for column, meaning in meanings.items()}


def _cell(value: object) -> str:
    if value is None or value == "":
        return NOT_GIVEN
    if isinstance(value, str):
        return value if isinstance(value, Verbatim) else plain_cell(value)
    return str(int(value) if isinstance(value, bool) else value)
