"""The sampling rate and the stamps of a table, from its header and its column of times."""

import re

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import MAX_RATE_HZ
from bbci_online.eeg.clock.fit import fit_clock
from bbci_online.errors import BbciError

_NOMINAL_HZ = np.array([100, 125, 128, 160, 200, 220, 250, 256, 300, 500, 512, 600, 1000, 1024, 2000, 2048])
_NEAR_NOMINAL = 0.011  # less than half the way from 250 to 256 Hz
_DECLARED = re.compile(
    r"(?:sampl\w{1,3}[ _]?(?:rate|freq\w{0,5})|\bs?rate|\bsfreq|\bfs|\btime(?=:\d+ ?hz))"
    r"(?: ?[(\[]hz[)\]])?[\s\"=:,;]{1,6}(\d+(?:\.\d+)?)",
    re.IGNORECASE,
)
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "microseconds"), 1e-6),
    "ns": 1e-9,
}
_SCALES = (1.0, 1e-3, 1e-6, 1e-9)
_LOWEST_HZ = 20  # times that would mean a lower rate are not in seconds
_COARSEST_S = 2  # times that change less often than this are of no use
_ADD_RATE = "Add a first line such as: % Sample Rate = 250 Hz"


def declared_rate(notes: str) -> float | None:
    found = _DECLARED.search(notes)
    return float(found[1]) if found else None


def rate_and_stamps(
    times: Floats, unit: str, declared_hz: float | None, where: str, warnings: list[str]
) -> tuple[float, Floats | None]:
    """`times` has NaN where a row has none, and is in `unit` if the file names one."""
    known = np.flatnonzero(np.abs(times) < 1e20)
    if len(known) < 2 or np.ptp(times[known]) == 0:
        if declared_hz is None:
            raise BbciError(f"{where} gives no sampling rate, and no times that tell it. {_ADD_RATE}")
        return declared_hz, None
    times = np.interp(np.arange(len(times)), known, times[known])
    if declared_hz and len(np.unique(times)) < len(times) / declared_hz / _COARSEST_S:
        warnings.append(f"The times in {where} were rounded, so gaps in it cannot be seen.")
        return declared_hz, None
    step = _usual_step(times, where)
    stamps = (times - times[0]) * _seconds_per_unit(times[0], step, unit, declared_hz, where)
    rough_hz = 1 / _usual_step(stamps, where)
    if not 1 <= rough_hz <= MAX_RATE_HZ:
        raise BbciError(
            f"The times in {where} mean {rough_hz:.3g} Hz, which is no raw EEG. Record every sample."
        )
    return declared_hz or _nominal(1 / fit_clock(stamps, rough_hz).pace.period_s), stamps


def _usual_step(times: Floats, where: str) -> float:
    """Over many rows, so that bursts and rounding even out; the median, so that gaps do not count."""
    lag = max(1, min(len(times) // 4, 2048))
    step = float(np.median(times[lag:] - times[:-lag])) / lag
    if step < 0:
        raise BbciError(f"The times in {where} run backwards. Sort the rows from first to last.")
    if step < 1e-12:
        raise BbciError(f"The times in {where} were rounded and tell no rate. Use the recorder's own file.")
    return step


def _seconds_per_unit(first: float, step: float, unit: str, declared_hz: float | None, where: str) -> float:
    if unit.casefold() in _SECONDS:
        return _SECONDS[unit.casefold()]
    for scale in _SCALES:
        if 1e9 <= first * scale < 3e9:  # Unix time
            return scale
    if declared_hz:
        scales = (*_SCALES, 1 / declared_hz)  # the last for a count of samples
        return min(scales, key=lambda scale: abs(np.log(step * scale * declared_hz)))
    if step == 1:
        raise BbciError(f"The times in {where} may count samples, milliseconds or seconds. {_ADD_RATE}")
    return next((scale for scale in _SCALES if step * scale <= 1 / _LOWEST_HZ), 1.0)


def _nominal(measured_hz: float) -> float:
    """An amplifier's clock is a little off, and a model needs the same rate from every file."""
    nearest = float(_NOMINAL_HZ[np.argmin(np.abs(_NOMINAL_HZ - measured_hz))])
    if abs(measured_hz / nearest - 1) < _NEAR_NOMINAL:
        return nearest
    return float(round(measured_hz, 0 if abs(measured_hz - round(measured_hz)) < 1e-3 * measured_hz else 2))
