"""Writing EDF+, with what its 16 bits, short names and whole records cost said plainly."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from edfio import Edf, EdfAnnotation, EdfSignal, Recording

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.io.export.raw import UNITLESS, Raw, lost_bad_channels, use_ascii_names

_LEVELS = 2**16 - 1
_LARGEST = 9_000_000  # fits the header's eight characters, with a sign
_COARSE_MICROVOLTS = 0.5
_LONGEST_RECORD_S = 100


def write_edf(raw: Raw, path: Path) -> list[str]:
    """Returns warnings. Each channel has its own range, so one's offset costs no other its resolution."""
    rate_hz, started, kinds = raw.info["sfreq"], raw.info["meas_date"], raw.get_channel_types()
    record = _record_samples(raw)
    padding = -raw.n_times % record
    warnings = use_ascii_names(raw, "EDF", 16) + lost_bad_channels(raw, "EDF")
    signals, invalid = [], np.zeros(raw.n_times, bool)
    for index, (name, kind) in enumerate(zip(raw.ch_names, kinds, strict=True)):
        values = raw.get_data(picks=[index])[0] * (1 if kind in UNITLESS else 1e6)
        is_valid = np.abs(values) < _LARGEST
        invalid |= ~is_valid & (kind not in UNITLESS)
        values[~is_valid] = np.median(values[is_valid]) if is_valid.any() else 0
        signals.append(_signal(np.pad(values, (0, padding), "edge"), rate_hz, name, kind))

    notes = [
        EdfAnnotation(float(each["onset"]), float(each["duration"]) or None, printable(each["description"]))
        for each in raw.annotations
    ]
    spans = np.flatnonzero(np.diff(invalid, prepend=False, append=False)).reshape(-1, 2) / rate_hz
    notes += [EdfAnnotation(start, stop - start, "BAD invalid") for start, stop in spans.tolist()]
    if padding:
        notes.append(EdfAnnotation(raw.n_times / rate_hz, padding / rate_hz, "BAD_ACQ_SKIP"))
    Edf(
        signals,
        recording=Recording(startdate=started and started.date()),
        starttime=started and started.time().replace(microsecond=0),
        data_record_duration=round(record / rate_hz, 6),
        annotations=notes,
    ).write(path)
    ranges = [np.ptp(each.physical_range) for each, kind in zip(signals, kinds, strict=True) if kind == "eeg"]
    return [*warnings, *_losses(padding, int(invalid.sum()), max(ranges, default=0) / _LEVELS)]


def _signal(values: Floats, rate_hz: float, name: str, kind: str) -> EdfSignal:
    low, high = float(np.floor(values.min())), float(np.floor(values.max()) + 1)
    if kind in UNITLESS and high - low <= _LEVELS and (values == np.rint(values)).all():
        high = low + _LEVELS  # one level a code, so that codes stay exact
    unit = "n/a" if kind in UNITLESS else "uV"
    return EdfSignal(values, rate_hz, label=name, physical_dimension=unit, physical_range=(low, high))


def _record_samples(raw: Raw) -> int:
    """A record's duration must fit eight characters. Up to a second, the one with least padding is best."""
    rate_hz = raw.info["sfreq"]
    # Every record has room for the longest annotation, which should not outweigh the signal.
    shortest = 1 + max(map(len, raw.annotations.description), default=0) // (2 * len(raw.ch_names))
    counts = np.arange(min(shortest, int(rate_hz)), int(_LONGEST_RECORD_S * rate_hz) + 1)
    durations = np.where(counts < 10 * rate_hz, np.round(counts / rate_hz, 6), np.round(counts / rate_hz, 5))
    possible = counts[(np.abs(durations * rate_hz - counts) < 1e-9) & (durations >= 1e-4)]
    if not len(possible):
        raise BbciError(f"EDF cannot hold a rate of {rate_hz:.10g} Hz. Export to .fif or .vhdr.")
    usual: list[int] = possible[possible <= max(rate_hz, possible[0])].tolist()
    return min(usual, key=lambda count: (-raw.n_times % count, -count))


def _losses(padding: int, invalid: int, step_uv: float) -> Iterator[str]:
    if padding:
        yield f"EDF has only whole records: the last sample is repeated to add {padding}, as BAD_ACQ_SKIP."
    if invalid:
        yield f"EDF cannot hold NaN or infinity: {invalid} samples were filled in, marked 'BAD invalid'."
    if step_uv > _COARSE_MICROVOLTS:
        yield f"EDF's 16 bits resolve only {step_uv:.2g} µV of this signal. FIF and BrainVision keep all."
