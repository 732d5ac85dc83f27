"""Channel names, kinds and units, as amplifiers and files spell them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bbci_online.errors import BbciError

MAX_CHANNELS = 1024
MAX_RATE_HZ = 50_000

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_DECORATION = re.compile(r"^eeg[ _:-]+|[ _-]+(ref|le|re|ar|avg|car|a1|a2|m1|m2|a1a2)$|\.+$")
_KIND_BY_NAME = {
    "trigger": re.compile(r"trig|status$|sti( ?\d+)?$|stim|marker|event|digital"),
    "eog": re.compile(r".*eog"),
    "emg": re.compile(r".*emg"),
    "other": re.compile(
        r".*(ecg|ekg|aux)|acc|gyr|[xyz]_?dir|resp|gsr|eda|ppg|temp|batt|count|sample|time|packet|analog|valid|imp"
    ),
}
_KIND_BY_TYPE = {
    **dict.fromkeys(("", "eeg", "exg", "ecog", "seeg", "unknown", "signal", "data"), "eeg"),
    **dict.fromkeys(("stim", "trigger", "trg", "marker", "markers", "status"), "trigger"),
    "eog": "eog",
    "emg": "emg",
}
_MICROVOLTS = {
    **dict.fromkeys(("v", "volt", "volts"), 1e6),
    **dict.fromkeys(("mv", "millivolt", "millivolts"), 1e3),
    **dict.fromkeys(("nv", "nanovolt", "nanovolts"), 1e-3),
}


@dataclass(frozen=True, slots=True)
class Channel:
    """One column of a stream."""

    name: str
    kind: str = "eeg"  # or eog, emg, trigger, other; only eeg enters a reference or spatial filter
    gain: float = 1.0  # microvolts for each unit sent


def channel(name: str, declared_type: str = "", unit: str = "", scaling_factor: float = 1.0) -> Channel:
    """A channel from what a stream or file says of it."""
    kind = channel_kind(name, declared_type)
    return Channel(name, kind, 1.0 if kind in ("trigger", "other") else microvolts_per(unit) * scaling_factor)


def channel_kind(name: str, declared_type: str = "") -> str:
    """Many sources type every channel EEG, so a telling name outranks that type."""
    for kind, pattern in _KIND_BY_NAME.items():
        if pattern.match(normal_name(name)):
            return kind
    return _KIND_BY_TYPE.get(declared_type.strip().casefold(), "other")


def microvolts_per(unit: str) -> float:
    """A bare integer is a power of ten of volts. An absent or unknown unit counts as microvolts."""
    text = unit.strip().casefold()
    if re.fullmatch(r"-?\d{1,2}", text):
        return 10.0 ** (int(text) + 6)
    return _MICROVOLTS.get(text, 1.0)


def normal_name(name: str) -> str:
    """The form in which names are compared: `EEG T3-REF`, `t7-le` and `T7..` are all `t7`."""
    text = _DECORATION.sub("", name.strip().casefold())
    return _OLD_NAMES.get(text, text)


def find_channels(wanted: Sequence[str], present: Sequence[str], where: str) -> list[int]:
    """The column of each wanted channel among those `present` in `where`, a stream or file."""
    normal = [normal_name(name) for name in present]
    columns, missing = [], []
    for name in wanted:
        found = [i for i, each in enumerate(present) if each == name]
        found = found or [i for i, each in enumerate(normal) if each == normal_name(name)]
        if len(found) > 1:
            raise BbciError(f"{where} has {len(found)} channels named {name}. Name them all with --channels.")
        columns += found
        if not found:
            missing.append(name)
    if missing:
        raise BbciError(
            f"{where} lacks the channels {_listed(missing)}; it has {_listed(present)}. "
            "Train on this montage, or correct the names with --channels."
        )
    return columns


def naming(text: str) -> list[str] | dict[str, str]:
    """The value of `--channels`: all names in order (`C3,Cz,C4`), or some renamed (`A1=C3,A2=Cz`)."""
    words = [word.strip() for word in text.split(",")]
    pairs = [[part.strip() for part in word.split("=")] for word in words]
    if all(len(pair) == 1 and pair[0] for pair in pairs):
        return words
    if all(len(pair) == 2 and all(pair) for pair in pairs):
        return dict(map(tuple, pairs))  # type: ignore[arg-type]
    raise BbciError("--channels takes all names in order (C3,Cz,C4), or pairs of old and new (A1=C3,A2=Cz).")


def renamed(present: Sequence[str], names: Sequence[str] | Mapping[str, str], where: str) -> list[str]:
    """The names of the channels `present` in `where`, under a user's `naming`."""
    if isinstance(names, Mapping):
        new = dict(zip(find_channels(list(names), present, where), names.values(), strict=True))
        return [new.get(column, name) for column, name in enumerate(present)]
    if len(names) != len(present):
        raise BbciError(
            f"{where} has {len(present)} channels, but {len(names)} names were given. "
            "Name them all, or rename some with OLD=NEW."
        )
    return list(names)


def _listed(names: Sequence[str], most: int = 24) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
