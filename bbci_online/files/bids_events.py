"""The events of a recording in a BIDS data set, where the table beside a file outranks the file's own."""

import csv
from pathlib import Path

from bbci_online.eeg.markers import MAX_LABEL, Marker
from bbci_online.errors import BbciError
from bbci_online.files.numerals import is_missing
from bbci_online.files.text import read_text

MAX_EVENT_BYTES = 200_000_000


def bids_markers(path: Path, rate_hz: float, samples: int, warnings: list[str]) -> list[Marker] | None:
    """Labelled by `trial_type`, or else by `value`. None where there is no such table."""
    table = path.with_name(f"{path.stem.removesuffix('_eeg')}_events.tsv")
    if not (path.stem.endswith("_eeg") and table.is_file()):
        return None
    text = read_text(table, max_bytes=MAX_EVENT_BYTES, warnings=warnings)
    rows, markers = csv.DictReader(text.split("\n"), delimiter="\t", restval=""), []
    try:
        for row in rows:
            labels = [row[key] for key in ("trial_type", "value") if not is_missing(row.get(key, ""))]
            if labels and not is_missing(row["onset"]):
                sample = round(float(row["onset"]) * rate_hz)
                markers.append(Marker(min(max(sample, -1), samples - 1), labels[0][:MAX_LABEL]))
    except (KeyError, ValueError, OverflowError, csv.Error) as error:
        raise BbciError(
            f"{table}, line {rows.line_num}: there is no onset in seconds. Mend the line."
        ) from error
    return markers or None
