"""Channel names, kinds and units, as amplifiers and files spell them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from bbci_online.errors import BbciError

MAX_CHANNELS = 1024
MAX_RATE_HZ = 50_000

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_DECORATION = re.compile(r"^eeg[ ._:-]+|[ _-]+(ref|le|re|ar|avg|car|a1|a2|m1|m2|a1a2)$|\.+$")
_WORD_END = r"(?![a-z])"
_KIND_BY_NAME = {  # the first that matches counts
    "other": re.compile(
        r"(?:eeg[ ._:-])?(?:"
        r".*(?:ecg|ekg|aux|count|batt|qualit|stamp|index|idx$|interpolat|gyro|accel|impedanc|saturat)"
        r"|(?:marker|event)[ _]?(?:type|number|date|duration|time)"
        r"|acc|gyr|[xyz][ _]?dir|resp|gsr|eda|ppg|temp|sample|time|pack(?:et|age)|analog|valid|imp"
        r"|raw ?cq|mot\.|magnet|quat|pulse|pleth|breath|photo|light|audio|sequence|rssi"
        rf"|(?:cq|eq|mag[xyz]?|imu|mems|hr|spo2|osat|bvp|seq|cnt|pow|pm|other|unused|flag|fw){_WORD_END}"
        r"|.*[ _.]cq$|[xyz]$)"
    ),
    "trigger": re.compile(
        rf"(?:eeg[ ._:-])?(?:.*(?:trig|marker)|status$|sti( ?\d+)?$|stim|event|digital"
        rf"|(?:trg|ttl|mrk|mkr|din|dio|lpt|bit|sync){_WORD_END})"
    ),
    "eog": re.compile(r".*eog|(?:[hv]eo[lrud]?|loc|roc)$"),
    "emg": re.compile(r".*emg"),
}
_KIND_BY_TYPE = {
    **dict.fromkeys(("", "eeg", "exg", "ecog", "seeg", "unknown", "signal", "data"), "eeg"),
    **dict.fromkeys(("stim", "trig", "trigger", "triggers", "trg", "marker", "markers", "status"), "trigger"),
    **dict.fromkeys(("event", "events", "ttl", "digital"), "trigger"),
    **dict.fromkeys(("eog", "heog", "veog"), "eog"),
    "emg": "emg",
}
_NO_VOLTAGE = re.compile(
    r"m?g|m/s.*|(deg|°|rad)(rees?|ians?)?(/s)?|dps|%|percent|[km]?(ohms?|ω)|m?s|hz|bpm|°?c|[µμu][st]"
)
_ELECTRODE = re.compile(r"(fp|af[pf]?|f{1,2}[ct]?|[fcpt]?[cpt]{1,2}|p{1,2}o{1,2}|oi?|i)(z|\d\d?h?)")
_COUNTS = re.compile(r".*(idx|index|count|time|type)", re.IGNORECASE)
_EXTERNAL = re.compile(r"exg? ?\d+$", re.IGNORECASE)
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
    is_bad: bool = False  # as the file says


def channel(name: str, declared_type: str = "", unit: str = "", scaling_factor: float = 1.0) -> Channel:
    """A channel from what a stream or file says of it."""
    kind = channel_kind(name, declared_type)
    if kind == "eeg" and _NO_VOLTAGE.fullmatch(unit.strip().casefold()):
        kind = "other"
    return Channel(name, kind, 1.0 if kind in ("trigger", "other") else microvolts_per(unit) * scaling_factor)


def channel_kind(name: str, declared_type: str = "") -> str:
    """Many sources type every channel EEG, so a telling name outranks that type."""
    declared = _KIND_BY_TYPE.get(declared_type.strip().casefold(), "other")
    if (declared == "trigger" and not _COUNTS.match(name)) or (declared != "eeg" and len(name) == 1):
        return declared
    return next(
        (kind for kind, pattern in _KIND_BY_NAME.items() if pattern.match(normal_name(name))), declared
    )


def with_layout(channels: Sequence[Channel], declared_types: Sequence[str] = ()) -> tuple[Channel, ...]:
    """The channels, with the kinds that only their company tells.

    Beside named electrodes, `EXG1` or the type EXG is one of BioSemi's external electrodes, which are mostly
    put on muscles or beside the eyes. Where all are called so, as by OpenBCI, they are the EEG.
    """
    types = [declared.strip().casefold() for declared in declared_types] + [""] * len(channels)
    external = [
        one.kind == "eeg" and (bool(_EXTERNAL.match(one.name)) or (declared == "exg" and "eeg" in types))
        for one, declared in zip(channels, types, strict=False)
    ]
    if sum(external) == sum(one.kind == "eeg" for one in channels):
        return tuple(channels)
    return tuple(
        replace(one, kind="other") if is_so else one for one, is_so in zip(channels, external, strict=True)
    )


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


def renamed_channels(
    channels: Sequence[Channel], names: Sequence[str] | Mapping[str, str], where: str
) -> tuple[Channel, ...]:
    """The channels under a user's `naming`. One that gets an electrode's name is EEG, whatever it was.

    A list may also name just the EEG channels.
    """
    if not isinstance(names, Mapping) and len(names) == sum(one.kind == "eeg" for one in channels):
        given = iter(names)
        names = [next(given) if one.kind == "eeg" else one.name for one in channels]
    result = []
    for old, name in zip(channels, renamed([one.name for one in channels], names, where), strict=True):
        kind = "eeg" if _ELECTRODE.fullmatch(normal_name(name)) else channel_kind(name, old.kind)
        result.append(old if name == old.name else replace(old, name=name, kind=kind))
    return tuple(result)


def _listed(names: Sequence[str], most: int = 24) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
