"""What the journal of a run of `bbci run` adds to its streams: where the loop had markers and breaks."""

import json
import math
from base64 import b64decode
from collections import defaultdict
from contextlib import suppress
from itertools import accumulate
from typing import Any

from bbci_online.decoding.model import Model
from bbci_online.decoding.model_file import model_from_bytes
from bbci_online.errors import BbciError
from bbci_online.io.file_data import Event, Gaps
from bbci_online.io.xdf import run_streams
from bbci_online.io.xdf.scan import Stream, XdfScan


class Journal:
    """It is empty for another recorder's file, and for a journal of unknown version."""

    def __init__(self, scan: XdfScan) -> None:
        self._scan = scan
        entries = []
        if scan.streams and scan.streams[0].header.name == run_streams.JOURNAL:
            for text in scan.streams[0].labels:
                with suppress(ValueError, TypeError, RecursionError):
                    entries.append(dict(json.loads(text)))
        is_known = entries and entries[0].get("version") == run_streams.VERSION
        self.entries: list[dict[str, Any]] = entries if is_known else []

    def model(self) -> Model | None:
        """The run's model, if it can be read."""
        with suppress(BbciError, LookupError, TypeError, ValueError):
            return model_from_bytes(b64decode(self.entries[0]["model"]), "The model")
        return None

    def breaks(self, chosen: list[Stream]) -> Gaps:
        """Those that the amplifier declared. What only the stamps show, the whole file shows better."""
        found = (
            entry.get("at")
            for entry in self.entries
            if entry.get("kind") == "break" and "seconds" not in entry
        )
        return tuple((index, 0.0) for at in found if (index := self._index(at, chosen)))

    def counted(self, chosen: list[Stream], rate_hz: float) -> Gaps:
        """The losses that the amplifier's counter showed."""
        found = ((entry.get("at"), entry.get("counted")) for entry in self.entries if "counted" in entry)
        return tuple(
            (index, count / rate_hz)
            for at, count in found
            if isinstance(count, int) and 0 < count < 2**40 and (index := self._index(at, chosen))
        )

    def events(self, recorded: list[Event], chosen: list[Stream]) -> dict[str, list[Event]]:
        """The run's `recorded` markers by the source that they came from, each with the loop's sample.

        Those of trigger lines are left out, since the lines themselves are in the file.
        """
        placed = [entry for entry in self.entries if entry.get("kind") in ("marker", "echo", "unplaced")]
        by_event = defaultdict(list)
        for entry in placed if any("source" in entry for entry in placed) else _with_times(placed, recorded):
            by_event[str(entry.get("stamp")), str(entry.get("label"))].append(entry)
        events = defaultdict(list)
        earliest_s, latest_s = self._span(chosen)
        for event in recorded:
            entry = (by_event[str(event.time_s), event.label] or [{}]).pop(0)
            sample = self._index(entry.get("sample"), chosen)
            is_elsewhere = sample is None and "sample" in entry and not self._scan.has_holes
            is_elsewhere |= sample is None and not earliest_s <= event.time_s <= latest_s
            if not (entry.get("is_line") or is_elsewhere):
                events[str(entry.get("source", run_streams.MARKERS))].append(event._replace(sample=sample))
        return dict(events)

    def _span(self, chosen: list[Stream]) -> tuple[float, float]:
        """From the end of the EEG stream before `chosen` to the start of the one after, in seconds."""
        eeg = [stream for stream in self._scan.streams if stream.header.type == "EEG" and len(stream.times)]
        places = [index for index, stream in enumerate(eeg) if stream in chosen] or [0, len(eeg)]
        before, after = eeg[: places[0]], eeg[places[-1] + 1 :]
        return before[-1].times[-1] if before else -math.inf, after[0].times[0] if after else math.inf

    def _index(self, sample: object, chosen: list[Stream]) -> int | None:
        """The journal counts the samples of all EEG streams; a recording only those of `chosen`."""
        if not isinstance(sample, int) or self._scan.has_holes:
            return None
        eeg = [stream for stream in self._scan.streams if stream.header.type == "EEG"]
        firsts = dict(zip(eeg, accumulate((stream.samples for stream in eeg), initial=0), strict=False))
        for stream, start in zip(
            chosen, accumulate((one.samples for one in chosen), initial=0), strict=False
        ):
            if stream in firsts and firsts[stream] <= sample < firsts[stream] + stream.samples:
                return start + sample - firsts[stream]
        return None


def _with_times(placed: list[dict[str, Any]], recorded: list[Event]) -> list[dict[str, Any]]:
    """Release 1.0.0 journals no times. They follow from the order, where all of a label's were placed."""
    entries, times = defaultdict(list), defaultdict(list)
    for entry in placed:
        if isinstance(entry.get("sample"), int):
            entries[str(entry.get("label"))].append(entry)
    for event in recorded:
        times[event.label].append(event.time_s)
    return [
        entry | {"stamp": time_s}
        for label, its in entries.items()
        if len(its) == len(times[label])
        for entry, time_s in zip(its, times[label], strict=True)
    ]
