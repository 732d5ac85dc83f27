"""The Berlin toolbox's `.mat` files, and those of the BCI competitions that came from it."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import channel, microvolts_per
from bbci_online.eeg.markers import code_label
from bbci_online.errors import BbciError
from bbci_online.io.file_data import Event, FileData, Gaps, check_limits
from bbci_online.io.formats.matlab import read_variables

Struct = Mapping[str, Any]

UNLABELLED = "unlabelled"  # a cue whose class a competition kept secret
_COMPETITION_MICROVOLTS = 0.1  # for each step of an integer `cnt`
_BLOCK_VALUES = 2_000_000


def open_berlin(path: Path) -> FileData:
    """The continuous EEG of a `.mat` file in microvolts, with the classes of `mrk` as events."""
    return berlin_data(read_variables(path), str(path))


def berlin_data(variables: Struct, where: str) -> FileData:
    """As `open_berlin`, from the variables of the file `where`."""
    if not ({"cnt", "dat"} & set(variables) or {"nfo", "ch1"} <= set(variables)):
        raise BbciError(
            f"{where} is a MATLAB file without the Berlin toolbox's cnt, mrk and nfo; it has "
            f"{', '.join(variables)[:200] or 'no variables'}. "
            "Save the continuous EEG as EEGLAB's .set, or as EDF."
        )
    try:
        with np.errstate(all="ignore"):
            return _file_data(variables, where)
    except (ValueError, TypeError, OverflowError) as error:
        raise BbciError(
            f"{where} is not laid out as the Berlin toolbox saves one recording: {str(error)[:200]}. "
            "Save its continuous EEG anew with file_saveMatlab."
        ) from error


def _file_data(variables: Struct, where: str) -> FileData:
    stored = variables.get("cnt", variables.get("dat", {}))
    own, nfo = stored if isinstance(stored, Mapping) else {"x": stored}, _struct(variables, "nfo")
    facts, warnings = {**nfo, **own}, list[str]()
    rates_hz, names = _numbers(facts, "fs"), _texts(facts.get("clab"))
    if len(rates_hz) != 1:
        raise ValueError("it has no sampling rate, fs")
    rate_hz = float(rates_hz[0])
    check_limits(where, max(len(names), 1), rate_hz)
    if (_numbers(facts, "nEpochs") > 1).any():
        raise ValueError("it holds epochs")
    columns = _columns(own, variables, len(names))
    check_limits(where, len(columns), rate_hz)
    names = names or [f"Ch{number}" for number in range(1, len(columns) + 1)]
    samples, is_integer = len(columns[0]), columns[0].dtype.kind != "f"

    # `nfo` tells a resolution even where the samples were then saved without one.
    gains = _numbers(facts if is_integer else own, "resolution")
    if not len(gains):
        gains = np.array([_COMPETITION_MICROVOLTS if is_integer and own is not stored else 1.0])
    if len(gains) not in (1, len(columns)) or not np.isfinite(gains).all():
        raise ValueError("its resolution does not fit its channels")
    gains = gains * microvolts_per("".join(_texts(facts.get("yUnit"))))

    def blocks() -> Iterator[Floats]:
        step = _BLOCK_VALUES // len(columns)
        for start in range(0, samples, step):
            with np.errstate(all="ignore"):
                block = np.stack([column[start : start + step] for column in columns], axis=1) * gains
            yield block

    events = list(_events(_struct(variables, "mrk"), nfo, rate_hz))
    inside = [event for event in events if 0 <= (event.sample or 0) < samples]
    if len(inside) < len(events):
        warnings.append(
            f"{where}: {len(events) - len(inside)} markers lie outside the EEG and were left out."
        )
    return FileData(
        where,
        "Berlin toolbox",
        tuple(map(channel, names)),
        rate_hz,
        samples,
        blocks,
        events={"mrk": inside},
        gaps=_joins(_numbers(own, "T"), samples),
        warnings=tuple(warnings),
    )


def _columns(cnt: Struct, variables: Struct, count: int) -> list[NDArray[Any]]:
    """The samples of each channel, from one matrix or from the variables `ch1`, `ch2` and so on."""
    if "x" in cnt:
        matrix = np.asarray(cnt["x"])
        if matrix.ndim not in (1, 2):
            raise ValueError("it holds epochs" if matrix.ndim else "its samples are no matrix")
        matrix = matrix[:, None] if matrix.ndim == 1 else matrix
        matrix = matrix.T if matrix.shape[1] != count == len(matrix) else matrix
        if count and matrix.shape[1] != count:
            raise ValueError(f"it has {count} names in clab for {matrix.shape[1]} channels")
        columns = list(matrix.T[: 1 << 16])
    else:
        wanted = [f"ch{number}" for number in range(1, max(count, 1) + 1)]
        if missing := [name for name in wanted if name not in variables]:
            raise ValueError(f"it lacks the samples, {missing[0]}")
        if not count:
            raise ValueError("it has no channel names, clab")
        columns = [np.asarray(variables[name]) for name in wanted]
    if any(
        each.ndim != 1 or each.dtype.kind not in "iuf" or each.shape != columns[0].shape for each in columns
    ):
        raise ValueError("its channels are not rows of numbers of one length")
    return columns


def _events(mrk: Struct, nfo: Struct, rate_hz: float) -> Iterator[Event]:
    """Positions count from 1, and so the first sample's time is one interval, not zero."""
    if "time" in mrk:
        positions = _numbers(mrk, "time") * rate_hz / 1000
    elif "pos" in mrk or not mrk:
        positions = _numbers(mrk, "pos") * rate_hz / next(iter(_numbers(mrk, "fs")), rate_hz)
    else:
        raise ValueError("mrk has neither pos nor time")
    if not len(positions):
        return
    samples = np.where(positions == 0, 0, np.ceil(positions - 0.01) - 1)
    names = _texts(mrk.get("className")) or _texts(nfo.get("className")) or _texts(nfo.get("classes"))
    codes = _texts(_struct(mrk, "event").get("desc", mrk.get("desc", mrk.get("toe"))))
    if len(codes) != len(samples):
        codes = [UNLABELLED] * len(samples)
    classes = _classes(np.asarray(mrk.get("y", []), float), names, len(samples))
    for sample, labels, code in zip(samples.tolist(), classes, codes, strict=True):
        yield from (Event(label, int(sample) if np.isfinite(sample) else -1) for label in labels or [code])


def _classes(y: Floats, names: list[str], count: int) -> list[list[str]]:
    """Of each event. The toolbox has a row of flags for each class, the competitions one row of numbers."""
    if not y.size:
        return [[]] * count
    if y.size % count or (y.ndim > 1 and count not in y.shape):
        raise ValueError("mrk.y does not fit the markers")
    rows = y.T if y.ndim == 2 and y.shape[1] != count else y.reshape(-1, count)
    known = set(rows[np.isfinite(rows)].tolist())
    if len(rows) > 1 or (len(names) == 1 and known <= {0, 1}):
        names = names or [str(number) for number in range(1, len(rows) + 1)]
        if len(names) != len(rows):
            raise ValueError(f"it has {len(names)} class names for {len(rows)} rows of mrk.y")
        return [[names[row] for row in np.flatnonzero(column > 0)] for column in rows.T]
    numberings = [range(1, len(names) + 1), *([(-1, 1), (0, 1)] if len(names) == 2 else [])]
    numbering = next((each for each in numberings if known <= set(each)), ())
    by_number = dict(zip(numbering, names, strict=False))
    return [[by_number.get(code) or code_label(code)] if code in known else [] for code in rows[0].tolist()]


def _joins(lengths: Floats, samples: int) -> Gaps:
    """Where the toolbox joined several files, `T` has the length of each."""
    is_whole = lengths.sum() == samples and (lengths >= 1).all()
    return tuple((int(at), 0.0) for at in np.cumsum(lengths)[:-1]) if is_whole else ()


def _struct(parent: Struct, name: str) -> Struct:
    value = parent.get(name, {})
    if isinstance(value, Mapping):
        return value
    if value is None or not np.size(value):
        return {}
    raise ValueError(f"{name} is no struct")


def _numbers(parent: Struct, name: str) -> Floats:
    value = parent.get(name)
    try:
        return np.asarray([] if value is None else value, float).ravel()
    except (ValueError, TypeError) as error:
        raise ValueError(f"{name} is not made of numbers") from error


def _texts(value: Any) -> list[str]:
    """From a cell, a matrix of characters or of numbers, or a single text."""
    cells = np.asarray([] if value is None else value, object).ravel().tolist()
    return [code_label(cell) if isinstance(cell, int | float) else str(cell).strip() for cell in cells]
