"""Which markers cue which class."""

import re
from collections.abc import Mapping, Sequence

from bbci_calibration.data.sides import left_to_right
from bbci_online.decoding.model import can_name_output
from bbci_online.eeg.markers import label_counts, label_matches
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

Classes = dict[str, tuple[str, ...]]  # each class in order, with the marker labels that cue it
ClassesLike = str | Sequence[str] | Mapping[str, str | Sequence[str]]

IMAGERY_CUES = ("left", "right", "foot", "tongue", "rest")
IMAGERY_CLASSES: Classes = {cue: (cue,) for cue in left_to_right(IMAGERY_CUES)}
EXAMPLE = "left=T1,right=T2"
_MOST_LISTED = 20


def parse_classes(classes: ClassesLike, least: int = 2) -> Classes:
    """From `left=T1,right=T2`, `hand=T1+T2,rest=T0`, `left,foot`, a list of such words, or a mapping."""
    if isinstance(classes, Mapping):
        pairs = [(name, (cues,) if isinstance(cues, str) else tuple(cues)) for name, cues in classes.items()]
    else:
        words = _words(classes) if isinstance(classes, str) else classes
        pairs = [_pair(word) for word in words]
    parsed = dict(pairs)
    if len(parsed) < max(least, len(pairs)) or not all(name and cues and all(cues) for name, cues in pairs):
        raise BbciError("--classes takes two or more different classes, as in left=T1,right=T2.")
    for name, cues in parsed.items():
        if not can_name_output(name) or name == "other":
            raise BbciError(f"{name[:70]!r} cannot name a class. Give it a plain name, as in left=T1.")
        for cue in cues:
            if sum(label_matches(cue, others) for others in parsed.values()) > 1:
                raise BbciError(f"The marker {cue!r} cues two classes. Give each class its own markers.")
    return parsed


def find_classes(
    recordings: Sequence[Recording],
    classes: ClassesLike | None,
    usual: Mapping[str, tuple[str, ...]],
    least: int = 2,
    example: str = EXAMPLE,
) -> Classes:
    """The classes asked for, or else those of the `usual` ones that were recorded. All have markers."""
    counts = label_counts(marker for recording in recordings for marker in recording.markers)
    wanted = dict(usual) if classes is None else parse_classes(classes, least)
    found = {name: cues for name, cues in wanted.items() if any(label_matches(each, cues) for each in counts)}
    if classes is None and len(found) < least:
        raise BbciError(f"Name the classes, as in --classes {example}. {_seen(counts)}")
    if classes is not None and (missing := [name for name in wanted if name not in found]):
        raise BbciError(
            f"No marker is labelled {' or '.join(map(repr, wanted[missing[0]]))}, for the class "
            f"{missing[0]!r}. {_seen(counts)} Correct --classes."
        )
    return found


def class_of(label: str, classes: Classes) -> int | None:
    """The index of the class that a marker cues."""
    found = [name for name, cues in classes.items() if label_matches(label, cues)]
    if len(found) > 1:
        raise BbciError(
            f"The marker {label[:60]!r} cues two classes, {found[0]} and {found[1]}. Narrow their labels in "
            "--classes."
        )
    return list(classes).index(found[0]) if found else None


def _words(text: str) -> list[str]:
    """A label may hold commas: after NAME=, only another NAME= or one of our own cues starts a class."""
    words: list[str] = []
    for piece in text.split(","):
        if words and "=" in words[-1] and "=" not in piece and piece.strip() not in ("", *IMAGERY_CUES):
            words[-1] += f",{piece}"
        else:
            words.append(piece)
    return words


def _pair(word: str) -> tuple[str, tuple[str, ...]]:
    name, equals, cues = (part.strip() for part in word.partition("="))
    return name, tuple(cue.strip() for cue in re.split(r"(?<=.)\+(?=.)", cues)) if equals else (name,)


def _seen(counts: dict[str, int]) -> str:
    if not counts:
        return "There are no markers at all."
    commonest = sorted(sorted(counts, key=lambda label: -counts[label])[:_MOST_LISTED])
    listed = ", ".join(f"{label[:40]!r} ({counts[label]})" for label in commonest)
    more = f" and {len(counts) - _MOST_LISTED} rarer ones" if len(counts) > _MOST_LISTED else ""
    return f"The labels seen are {listed}{more}."


def output_classes(classes: Classes) -> dict[str, tuple[str, ...]]:
    """Each output's name, with its negative and its positive class. Two classes share one output."""
    return {"control": tuple(classes)} if len(classes) == 2 else {name: ("other", name) for name in classes}
