"""The markers and breaks of a run of `bbci run`, at the very samples where the live loop had them."""

import json
from collections import Counter
from contextlib import suppress
from itertools import accumulate
from typing import Any

from bbci_online.eeg.markers import Marker
from bbci_online.files import recorder
from bbci_online.files.contents import Gaps
from bbci_online.files.stream_choice import is_eeg
from bbci_online.files.survey import Stream, Survey


def journal_entries(survey: Survey) -> list[dict[str, Any]]:
    """None for another recorder's file, a journal of unknown version, or a file with holes in its count."""
    entries = []
    if survey.streams and survey.streams[0].header.name == recorder.JOURNAL and not survey.has_holes:
        for text in survey.streams[0].labels:
            with suppress(ValueError, TypeError, RecursionError):
                entries.append(dict(json.loads(text)))
    return entries if entries and entries[0].get("version") == recorder.VERSION else []


def as_journalled(
    entries: list[dict[str, Any]], survey: Survey, chosen: list[Stream]
) -> tuple[tuple[Marker, ...], Gaps]:
    """The journal counts the samples of all EEG streams; the results count only those of `chosen`."""
    eeg = [each for each in survey.streams if is_eeg(each.header)]
    if not all(each in eeg for each in chosen):
        return (), ()
    firsts = dict(zip(eeg, accumulate((each.samples for each in eeg), initial=0), strict=False))
    starts = list(accumulate((each.samples for each in chosen), initial=0))
    last = starts[-1] - 1

    def index(sample: int) -> int | None:
        for stream, start in zip(chosen, starts, strict=False):
            if firsts[stream] <= sample < firsts[stream] + stream.samples:
                return start + sample - firsts[stream]
        return None

    markers, gaps = [], dict.fromkeys(starts[1:-1], 0.0)
    for entry in entries:
        match entry:
            case {"kind": "marker", "sample": int(sample), "label": str(label)}:
                if (at := index(sample)) is not None:
                    markers.append(Marker(at, label))
            case {"kind": "break" | "jump", "at": int(sample)}:
                if at := index(sample):
                    seconds = entry.get("seconds")
                    gaps[at] = seconds if isinstance(seconds, float) and abs(seconds) < 1e12 else 0.0
    if chosen == [each for each in eeg if each.samples]:
        markers += _never_placed(survey, markers, chosen[-1], last)
    return tuple(sorted(markers, key=lambda marker: marker.sample)), tuple(sorted(gaps.items()))


def _never_placed(survey: Survey, placed: list[Marker], eeg: Stream, last: int) -> list[Marker]:
    """Markers that were recorded, but came before the first sample or after the last."""
    stream = next((each for each in survey.streams if each.header.name == recorder.MARKERS), None)
    if stream is None:
        return []
    end_s = eeg.last_stamp + (eeg.offsets[-1].offset_s if eeg.offsets else 0.0)
    events = zip(stream.stamps, stream.labels, strict=False)
    missing = Counter(stream.labels) - Counter(label for _, label in placed)
    late = []
    for time_s, label in events:
        if time_s > end_s and missing[label]:
            missing[label] -= 1
            late.append(Marker(last, label))
    return late + [Marker(-1, label) for label in missing.elements()]
