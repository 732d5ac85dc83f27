"""What real amplifiers get wrong, as changes to a stream's header and packets."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from bbci_online.acquisition import lsl
from bbci_online.eeg.arrays import Floats
from bbci_online.errors import unknown

CODE_EVERY_S = 2.0  # the codes 1 and 2 take turns, on the trigger channel and as markers
_PULSE_S = 0.05
_INT16_UV = 0.1
_OLD_NAMES = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}


@dataclass(frozen=True, slots=True)
class DeclaredHeader:
    """What a stream says of itself."""

    labels: tuple[str, ...]  # one for each column; empty ones are left out of the header
    rate_hz: float
    label_tag: str = "label"
    unit: str = "microvolts"
    scaling_factor: float = 1.0
    dtype: str = "float32"


@dataclass(frozen=True, slots=True, eq=False)
class Packet:
    """Samples on their way out."""

    samples: Floats
    stamps: Floats
    times_s: Floats  # the truth: index over rate
    struck_s: Floats  # since the last strike; infinite before the first
    strikes: int  # so far


@dataclass(frozen=True, slots=True)
class Fault:
    """Lasting, or striking now and then. Faults apply in the order of FAULTS."""

    doc: str
    header: Callable[[DeclaredHeader], DeclaredHeader] = lambda header: header
    samples: Callable[[Packet], Floats] = lambda packet: packet.samples
    stamps: Callable[[Packet], Floats] = lambda packet: packet.stamps
    pace: float = 1.0  # the true rate over the declared one
    packet_s: float = 0.0  # samples are kept until there are this many
    lost_s: float = 0.0  # after a strike, samples are thrown away for this long
    held_s: float = 0.0  # or kept, and then sent at once
    dead_s: float = 0.0  # or the stream is gone
    returns_with: tuple[str, ...] = ()  # faults that it has from then on
    marker_delay_s: float | None = None  # serve the codes as markers too, this long after their time
    spellings: tuple[str, ...] = ("{}",)  # of the codes, in turn
    streams: int = 1
    is_silent: bool = False


def code_at(times_s: Floats) -> Floats:
    """The code of each moment's turn: 1 from CODE_EVERY_S on, then 2, then 1."""
    return np.asarray(2 - times_s // CODE_EVERY_S % 2)


def _labels(change: Callable[[tuple[str, ...]], Iterable[str]]) -> Callable[[DeclaredHeader], DeclaredHeader]:
    return lambda header: replace(header, labels=tuple(change(header.labels)))


def _decorated(labels: tuple[str, ...]) -> Iterable[str]:
    for column, label in enumerate(_OLD_NAMES.get(old_name, old_name) for old_name in labels):
        yield (label.capitalize().ljust(4, "."), f"EEG {label}-REF", f"{label.lower()}-le")[column % 3]


def _with_column(packet: Packet, column: int, values: Floats | float) -> Floats:
    samples = packet.samples.copy()
    samples[:, column] = values
    return samples


def _trigger(packet: Packet) -> Floats:
    is_high = (packet.times_s % CODE_EVERY_S < _PULSE_S) & (packet.times_s >= CODE_EVERY_S)
    return np.column_stack((packet.samples, is_high * code_at(packet.times_s)))


def _accelerometer(packet: Packet) -> Floats:
    return np.column_stack((packet.samples, 1000 * np.sin(np.outer(packet.times_s, (60, 70, 80)))))


def _overwritten(value: float) -> Callable[[Packet], Floats]:
    return lambda packet: np.where(packet.struck_s[:, None] < 0.2, value, packet.samples)


def _unix(packet: Packet) -> Floats:
    return packet.stamps + _unix_offset_s()


@cache
def _unix_offset_s() -> float:
    return time.time() - lsl.now()


FAULTS = {
    "flat": Fault("the third channel stands still", samples=lambda p: _with_column(p, 2, 0.0)),
    "duplicate": Fault(
        "the second channel repeats the first", samples=lambda p: _with_column(p, 1, p.samples[:, 0])
    ),
    "average-reference": Fault(
        "the channels sum to zero", samples=lambda p: p.samples - p.samples.mean(axis=1, keepdims=True)
    ),
    "offset": Fault(
        "DC offsets of 100,000 to 200,000 µV",
        samples=lambda p: p.samples + np.linspace(1e5, 2e5, p.samples.shape[1]),
    ),
    "nan": Fault("strikes: 0.2 s of NaN", samples=_overwritten(np.nan)),
    "inf": Fault("strikes: 0.2 s of infinity", samples=_overwritten(np.inf)),
    "volts": Fault("volts, so declared", lambda h: replace(h, unit="volts"), lambda p: p.samples / 1e6),
    "power-of-ten": Fault("volts, declared as 0", lambda h: replace(h, unit="0"), lambda p: p.samples / 1e6),
    "wrong-unit": Fault("volts, declared as microvolts", samples=lambda p: p.samples / 1e6),
    "int16": Fault(
        "16-bit integers with a scaling_factor",
        lambda h: replace(h, unit="µV", scaling_factor=_INT16_UV, dtype="int16"),
        lambda p: np.nan_to_num(p.samples / _INT16_UV).round().clip(-(2**15), 2**15 - 1),
    ),
    "odd-names": Fault("names such as Fc5., EEG C3-REF, fp1-le and T3", _labels(_decorated)),
    "numbered": Fault("names A1, A2, ...", _labels(lambda old: (f"A{n + 1}" for n in range(len(old))))),
    "reversed": Fault("the channels in reverse order", _labels(reversed), lambda p: p.samples[:, ::-1]),
    "trigger": Fault(
        "a trigger channel typed EEG, with the codes", _labels(lambda old: (*old, "Trigger")), _trigger
    ),
    "accelerometer": Fault(
        "three more channels typed EEG", _labels(lambda old: (*old, "AccX", "AccY", "AccZ")), _accelerometer
    ),
    "no-labels": Fault("no channel names", _labels(lambda old: [""] * len(old))),
    "few-labels": Fault("the last two names are missing", _labels(lambda old: (*old[:-2], "", ""))),
    "repeated-labels": Fault("the last name is the first again", _labels(lambda old: (*old[:-1], old[0]))),
    "name-labels": Fault("names under <name>, not <label>", lambda h: replace(h, label_tag="name")),
    "slow-clock": Fault("0.04 % slower than declared, as 499.8 Hz for 500", pace=0.9996),
    "wrong-rate": Fault("45 % slower than declared, as 110 Hz for 200", pace=0.55),
    "bursts": Fault(
        "packets of 0.3 s whose samples share one stamp",
        stamps=lambda p: np.full_like(p.stamps, p.stamps[-1]),
        packet_s=0.3,
    ),
    "gap": Fault("strikes: 0.5 s of samples are lost", lost_s=0.5),
    "jump": Fault("strikes: the stamps jump back by 2 s", stamps=lambda p: p.stamps - 2.0 * p.strikes),
    "other-clock": Fault("stamps from a clock 5000 s ahead", stamps=lambda p: p.stamps + 5000),
    "unix-seconds": Fault("stamps in Unix seconds", stamps=_unix),
    "unix-milliseconds": Fault("stamps in Unix milliseconds", stamps=lambda p: 1000 * _unix(p)),
    "late-markers": Fault("the codes as markers, sent 0.3 s late", marker_delay_s=0.3),
    "early-markers": Fault("the codes as markers, sent 0.3 s early", marker_delay_s=-0.3),
    "odd-markers": Fault(
        "the codes as markers such as 1, 1.0, S  1 and Stimulus/S  1",
        marker_delay_s=0.0,
        spellings=("{}", "{}.0", "S{:3}", "Stimulus/S{:3}", "{}"),
    ),
    "stall": Fault("strikes: 5 s of samples come late, all at once", held_s=5.0),
    "twin": Fault("two streams of one name", streams=2),
    "silent": Fault("a stream that sends nothing", is_silent=True),
    "dropout": Fault("strikes: the stream is gone for 3 s", dead_s=3.0),
    "changed": Fault(
        "strikes: gone for 3 s, and back reversed and in volts",
        dead_s=3.0,
        returns_with=("volts", "reversed"),
    ),
}


def find_faults(names: Iterable[str]) -> list[Fault]:
    wanted = set(names)
    for name in sorted(wanted - set(FAULTS)):
        raise unknown("fault", name, FAULTS)
    return [fault for name, fault in FAULTS.items() if name in wanted]


def with_faults(packet: Packet, faults: Iterable[Fault]) -> Packet:
    for fault in faults:
        packet = replace(packet, samples=fault.samples(packet), stamps=fault.stamps(packet))
    return packet
