"""Adding a recording to a BIDS data set (Pernet et al. 2019). MNE-BIDS writes it, and we amend it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import mne

from bbci_online.eeg.markers import normal_label
from bbci_online.errors import BbciError
from bbci_online.io.export.bids_tables import (
    Row,
    Verbatim,
    amend_sidecar,
    amend_table,
    descriptions,
    write_table,
)
from bbci_online.io.export.raw import Raw
from bbci_online.io.export.writers import SUFFIXES, without_infinities, writing
from bbci_online.io.formats.bids import EXACT_LABEL, NOT_GIVEN, exact_cell, listed_codes, plain_cell

FIRST_WORD_CODE = 1001  # above what a trigger cable of 8 bits sends
_COLUMNS = {
    "trial": "The number of the trial that this event opens, counted from 1 in each run.",
    "outcome": "How that trial ended. hit, miss and timeout were scored; any other word was not.",
    "text": "What the operator noted or changed, or what the software warned of.",
    EXACT_LABEL: "The label in URL encoding, where trial_type had to alter it.",
}


class BidsEntities(NamedTuple):
    subject: str
    task: str
    session: str | None = None
    run: int | None = None


class BidsEvent(NamedTuple):
    """A row of `events.tsv`. Times are seconds from the first sample."""

    onset_s: float
    duration_s: float
    label: str
    trial: int | None = None
    outcome: str = ""
    text: str = ""


class BidsDetails(NamedTuple):
    """What is known of a recording beyond its `Raw`."""

    events: Sequence[BidsEvent] | None = None  # in place of its annotations
    bad_channels: Mapping[str, str] = {}  # by name, the reason
    sidecar: Mapping[str, Any] = {}  # fields of `_eeg.json`


class EventCodes:
    """One number for each label, in a whole data set. A label that is a number keeps it, if that is free."""

    def __init__(self, root: Path | None = None) -> None:
        """Go on from the codes of the data set at `root`."""
        self.by_label: dict[str, int] = {}
        for table in sorted(root.glob("sub-*/**/*_events.tsv")) if root else ():
            for label, code in listed_codes(table):
                if code not in self.by_label.values():
                    self.by_label.setdefault(label, code)

    def of(self, labels: Iterable[str]) -> dict[str, int]:
        """The codes of labels, which are as `trial_type` has them."""
        wanted, taken = sorted(set(labels)), set(self.by_label.values())
        free = FIRST_WORD_CODE
        for label in (label for label in wanted if label not in self.by_label):
            number = normal_label(label)
            code = int(number) if re.fullmatch(r"[1-9][0-9]{0,8}", number) else free
            while code in taken:
                code, free = free, free + 1
            self.by_label[label] = code
            taken.add(code)
        return {label: self.by_label[label] for label in wanted}


def bids_path(root: Path, entities: BidsEntities) -> Any:
    """The `mne_bids.BIDSPath` of a recording that the data set does not have yet."""
    from mne_bids import BIDSPath

    for name, value in entities._asdict().items():
        if value is not None and not re.fullmatch(r"[A-Za-z0-9]{1,60}", str(value)):
            raise BbciError(
                f"BIDS allows only letters and digits in --{name}, not {value!r}. Leave out the rest."
            )
    if root.is_file() or root.suffix in SUFFIXES:
        raise BbciError(f"{root} names a file. With --subject, name a folder for the BIDS data set.")
    path = BIDSPath(**entities._asdict(), datatype="eeg", suffix="eeg", extension=".vhdr", root=root)
    if taken := sorted(path.directory.glob(path.basename.replace("_eeg.vhdr", "_eeg.*"))):
        raise BbciError(f"{taken[0]} exists, and is never overwritten. Give another --run or --session.")
    return path


def annotated_events(raw: Raw) -> list[BidsEvent]:
    """A `Raw`'s annotations."""
    notes = raw.annotations
    return list(map(BidsEvent, notes.onset.tolist(), notes.duration.tolist(), map(str, notes.description)))


def write_bids(
    raw: Raw, path: Any, details: BidsDetails | None = None, codes: EventCodes | None = None
) -> None:
    """Add a recording to a BIDS data set, which is made if need be. May change `raw`.

    Without `codes`, those that the data set has are looked up.
    """
    from mne_bids import write_raw_bids

    if "eeg" not in raw.get_channel_types():
        raise BbciError("The recording has no EEG channel, and BIDS needs one. Export it to .fif or .vhdr.")
    details, rate_hz = details or BidsDetails(), raw.info["sfreq"]
    events = annotated_events(raw) if details.events is None else details.events
    labels = [plain_cell(event.label) for event in events]
    values = (codes or EventCodes(path.root)).of(labels)
    reasons = dict.fromkeys(raw.info["bads"], "marked bad in the recording") | dict(details.bad_channels)
    notes = mne.Annotations(
        [event.onset_s for event in events], [event.duration_s for event in events], labels
    )
    raw.set_annotations(notes, verbose="error")
    raw.rename_channels({name: plain_cell(name) for name in raw.ch_names})
    with writing(path.root):
        options = {"format": "BrainVision", "allow_preload": True, "verbose": "error"}
        write_raw_bids(without_infinities(raw), path, event_id=values or None, **options)
        # MNE-BIDS takes the maker from the format that it writes.
        amend_sidecar(_beside(path, "eeg", ".json"), {"Manufacturer": NOT_GIVEN, **details.sidecar})
        _amend_channels(_beside(path, "channels", ".tsv"), raw.ch_names, reasons)
        if events:
            _write_events(_beside(path, "events", ".tsv"), events, values, rate_hz)


def _beside(path: Any, suffix: str, extension: str) -> Path:
    return Path(path.copy().update(suffix=suffix, extension=extension).fpath)


def _amend_channels(table: Path, names: Sequence[str], reasons: Mapping[str, str]) -> None:
    unknown: Row = {"low_cutoff": None, "high_cutoff": None}  # no stream tells its amplifier's filters
    bad = {plain_cell(name): {"status": "bad", "status_description": why} for name, why in reasons.items()}
    amend_table(table, {name: {**unknown, **bad.get(name, {})} for name in names})


def _write_events(
    table: Path, events: Sequence[BidsEvent], values: Mapping[str, int], rate_hz: float
) -> None:
    """In place of the table of MNE-BIDS, which has no room for a label that a cell cannot hold."""
    rows: list[dict[str, object]] = [
        {
            "onset": round(event.onset_s, 6),
            "duration": round(event.duration_s, 6),
            "trial_type": Verbatim(plain_cell(event.label)),
            "value": values[plain_cell(event.label)],
            "sample": round(event.onset_s * rate_hz),
            "trial": event.trial,
            "outcome": event.outcome,
            "text": event.text,
        }
        for event in events
    ]
    if any(plain_cell(event.label) != event.label for event in events):
        for row, event in zip(rows, events, strict=True):
            row[EXACT_LABEL] = Verbatim(exact_cell(event.label))
    write_table(table, rows)
    described: dict[str, Any] = descriptions(
        {name: text for name, text in _COLUMNS.items() if name in rows[0]}
    )
    described["value"] = {
        "Description": "The event's code. A label has the same code in every run of the data set.",
        "Levels": {str(code): label for label, code in values.items()},
    }
    amend_sidecar(table.with_suffix(".json"), described)
