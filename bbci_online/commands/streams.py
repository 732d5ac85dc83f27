"""`bbci streams`."""

import json

from bbci_online.acquisition import lsl
from bbci_online.acquisition.discovery import describe, find_streams
from bbci_online.commands.options import Json, Lan
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError


def streams(*, wait: float = 1.0, lan: Lan = False, as_json: Json = False) -> None:
    """List the LSL streams.

    Parameters
    ----------
    wait
        Seconds to look for.
    """
    if not 0 < wait <= 600:
        raise BbciError("--wait takes a number of seconds up to 600.")
    if lan:
        lsl.use_lan()
    found = [describe(info) for info in find_streams(wait)]
    if as_json:
        print(json.dumps({"streams": found, "looked": lsl.where_it_looks()}))
    elif not found:
        print(f"No stream found; looked {lsl.where_it_looks()}.")
    else:
        rows = [["name", "type", "channels", "Hz", "host", "source id"]]
        rows += [
            [f"{each:g}" if isinstance(each, float) else printable(str(each)) for each in row.values()]
            for row in found
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            print("  ".join(map(str.ljust, row, widths)).rstrip())
