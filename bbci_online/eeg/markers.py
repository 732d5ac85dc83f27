"""Markers, and the labels that the parts of the system agree on."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

MAX_LABEL = 4096  # characters; longer labels are cut where they enter

# A trial opens with the name of the wanted class, or with TRIAL where that is not known.
TRIAL = "trial"
# It closes with one of these: right, wrong, no decision in time, a free choice, the end of a cue.
HIT, MISS, TIMEOUT, CHOICE, CUE_END = "hit", "miss", "timeout", "choice", "cue-end"
VOID = "void"  # closes one that an outage has cut, and that is not scored
REST = "rest"  # the class of looking at no light
TRIAL_ENDS = frozenset({HIT, MISS, TIMEOUT, CHOICE, CUE_END, VOID})

_RUNNING_NUMBER = re.compile(r"^mk\d+=", re.IGNORECASE)  # of Brain Products' RDA connector
_JOINED_CODES = re.compile(r"\d{1,18}(:\d{1,18}){1,31}")  # as OpenViBE writes events that coincide
_CLOCK_TIME = re.compile(r"\d\d?(:[0-5]\d){1,2}")
_CODE = re.compile(r"(?:stimulus[/, ] ?)?(?:s\s*)?([+-]?\d{1,18})(?:\.0*)?")


class Marker(NamedTuple):
    """An event, placed at the index of a sample.

    Parameters
    ----------
    sample
        Counted from the first sample of the recording, which is 0.
    label
        What happened, such as `left`.
    """

    sample: int
    label: str


def code_label(code: float) -> str:
    """The label of a number, whatever type it was sent in."""
    return f"{code:.0f}" if float(code).is_integer() else f"{code:.7g}"


def marker_labels(text: str) -> list[str]:
    """The labels in a marker as its sender wrote it: none if it is empty, several if codes were joined."""
    label = _RUNNING_NUMBER.sub("", text[:MAX_LABEL].strip().strip("\0"))
    if _JOINED_CODES.fullmatch(label) and not _CLOCK_TIME.fullmatch(label):
        return label.split(":")
    return [label] if label else []


def normal_label(label: str) -> str:
    """The form in which labels are compared: `1`, `1.0`, `S  1` and `Stimulus/S  1` are all `1`."""
    text = " ".join(label.casefold().split()).removeprefix("comment/")  # as BrainVision stores words
    code = _CODE.fullmatch(text)
    return str(int(code[1])) if code else text


def label_matches(label: str, patterns: Iterable[str]) -> bool:
    """Whether a label is one of `patterns`, in which `*` stands for any text.

    A JSON object also matches `KEY:VALUE` for each of its fields. If it has only one field, or only one
    with text, that value alone matches too.
    """
    forms = _forms(label)
    return any(_fits(form, _parts(pattern)) for pattern in patterns for form in forms)


@lru_cache(maxsize=4096)
def _forms(label: str) -> tuple[str, ...]:
    forms = [label]
    if label.startswith("{"):
        with suppress(ValueError, RecursionError):
            fields = {
                key: value for key, value in json.loads(label).items() if not isinstance(value, dict | list)
            }
            words = [value for value in fields.values() if isinstance(value, str)]
            only = words if len(fields) > 1 else list(fields.values())
            forms += [f"{key}:{normal_label(str(value))}" for key, value in fields.items()]
            forms += [str(only[0])] if len(only) == 1 else []
    return tuple(map(normal_label, forms))


@lru_cache(maxsize=1024)
def _parts(pattern: str) -> tuple[str, ...]:
    return tuple(normal_label(pattern).split("*"))


def _fits(text: str, parts: tuple[str, ...]) -> bool:
    """Whether the text is these parts in order, with anything between them."""
    if len(parts) == 1:
        return text == parts[0]
    at, end = len(parts[0]), len(text) - len(parts[-1])
    if not (at <= end and text.startswith(parts[0]) and text.endswith(parts[-1])):
        return False
    for part in parts[1:-1]:
        if (at := text.find(part, at, end)) < 0:
            return False
        at += len(part)
    return True


def flicker_hz(name: str) -> float | None:
    """The frequency of an SSVEP class such as `13Hz` or `7.5 Hz`. None for any other name."""
    found = re.fullmatch(r"([0-9]{1,3}(?:\.[0-9]+)?) ?hz", name.casefold())
    return float(found[1]) if found else None


def label_counts(markers: Iterable[Marker]) -> dict[str, int]:
    """How often each label occurs, in alphabetical order."""
    return dict(sorted(Counter(marker.label for marker in markers).items()))
