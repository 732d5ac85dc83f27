"""Markers, and the labels that the parts of the system agree on."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

MAX_LABEL = 4096  # characters; longer labels are cut where they enter

# A trial opens with the name of the wanted class, or with TRIAL where that is not known.
TRIAL = "trial"
# It closes with one of these: right, wrong, no decision in time, a free choice, the end of a cue.
HIT, MISS, TIMEOUT, CHOICE, CUE_END = "hit", "miss", "timeout", "choice", "cue-end"
TRIAL_ENDS = frozenset({HIT, MISS, TIMEOUT, CHOICE, CUE_END})

_CODE = re.compile(r"(?:stimulus/)?(?:s\s*)?([+-]?\d{1,18})(?:\.0*)?")


class Marker(NamedTuple):
    """An event, placed at the index of a sample."""

    sample: int
    label: str


def normal_label(label: str) -> str:
    """The form in which labels are compared: `1`, `1.0`, `S  1` and `Stimulus/S  1` are all `1`."""
    text = " ".join(label.casefold().split()).removeprefix("comment/")  # as BrainVision stores words
    code = _CODE.fullmatch(text)
    return str(int(code[1])) if code else text


def label_matches(label: str, patterns: Iterable[str]) -> bool:
    """Whether a label is one of `patterns`, where `flash/*` stands for all that start with `flash/`."""
    text = normal_label(label)
    return any(
        text.startswith(pattern[:-1]) if pattern.endswith("*") else text == pattern
        for pattern in map(normal_label, patterns)
    )


def label_counts(markers: Iterable[Marker]) -> dict[str, int]:
    return dict(sorted(Counter(marker.label for marker in markers).items()))
