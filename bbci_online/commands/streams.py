"""`bbci streams`."""

import json
from typing import Any

from bbci_online.acquisition import lsl
from bbci_online.acquisition.brainflow.boards import eeg_boards
from bbci_online.acquisition.lsl.discovery import describe, find_streams
from bbci_online.commands.options import Json, Lan
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError


def streams(*, wait: float = 1.0, boards: bool = False, lan: Lan = False, as_json: Json = False) -> None:
    """List the LSL streams.

    Parameters
    ----------
    wait
        Seconds to look for.
    boards
        List instead the EEG boards that --stream brainflow://BOARD can open.
    """
    if boards:
        _list_boards(as_json)
        return
    if not 0 < wait <= 600:
        raise BbciError("--wait takes a number of seconds up to 600.")
    if lan:
        lsl.use_lan()
    found = [describe(info) for info in find_streams(wait)]
    if as_json:
        print(json.dumps({"streams": found, "looked": lsl.where_it_looks()}))
    elif not found:
        print(f"No stream found; looked {lsl.where_it_looks()}. --boards lists those that need no LSL.")
    else:
        _print_table(["name", "type", "channels", "Hz", "host", "source id"], found)


def _list_boards(as_json: bool) -> None:
    found = [
        {
            "name": name,
            "channels": len(board.description["eeg_channels"]),
            "rate": board.rate_hz,
            "labels": board.labels,
        }
        for name, board in eeg_boards().items()
    ]
    if as_json:
        print(json.dumps({"boards": found}))
    else:
        _print_table(["board", "channels", "Hz", "labels"], found)
        print('\nOpen one as in: bbci run --stream "brainflow://cyton?serial_port=COM3"')


def _print_table(heading: list[str], entries: list[dict[str, Any]]) -> None:
    rows = [heading, *([_cell(value) for value in entry.values()] for entry in entries)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def _cell(value: object) -> str:
    if isinstance(value, list):
        return ",".join(value)
    return f"{value:g}" if isinstance(value, float) else printable(str(value))
