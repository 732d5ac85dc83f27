"""Writing a recording for other software: BrainVision, EDF and FIF."""

import os
import re
import warnings as python_warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import mne
import numpy as np

from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.io.export.edf import write_edf
from bbci_online.io.export.raw import UNITLESS, Raw, lost_bad_channels, use_ascii_names
from bbci_online.storage import scratch_folder

_CODE = re.compile(r"(?:(Stimulus)/S|(Response)/R)? *(0|[1-9]\d{0,8})")
_BAD_COMMENT = re.compile(r"(?im)^(Mk\d+=)Comment,(?:Bad Interval/|(?=bad[^,]*,\d+,(?!1,)))")


def check_target(out: Path) -> None:
    """Refuse a name that tells no format, or that is taken. Call it before long work."""
    if out.suffix not in _WRITERS:
        raise BbciError(
            f"{out} names no format. End it in .vhdr, .edf or .fif, or give --subject for a BIDS folder."
        )
    members = (
        [out.with_suffix(each) for each in (".vhdr", ".vmrk", ".eeg")] if out.suffix == ".vhdr" else [out]
    )
    for path in members:
        _check_free(path)


def write_file(raw: Raw, out: Path) -> list[str]:
    """Write the format that the suffix names, whole or not at all. Returns warnings; may change `raw`."""
    check_target(out)
    with writing(out):
        out.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(out.parent) as scratch:
            warnings = _WRITERS[out.suffix](raw, scratch / out.name)
            # The file that names the others comes last.
            written = sorted(scratch.iterdir(), key=lambda path: path.name == out.name)
            for path in written:
                _check_free(out.with_name(path.name))
            for path in written:
                path.rename(out.with_name(path.name))
    return warnings


def _check_free(path: Path) -> None:
    if os.path.lexists(path):
        raise BbciError(f"{path} exists, and recordings are never overwritten. Choose another name.")


@contextmanager
def writing(out: Path) -> Iterator[None]:
    """Keeps the libraries quiet, and turns their failures into one message."""
    with python_warnings.catch_warnings(), mne.use_log_level("error"):
        python_warnings.simplefilter("ignore")  # of naming conventions, and of outputs that are no voltages
        try:
            yield
        except (OSError, ValueError) as error:
            reason = " ".join(str(getattr(error, "strerror", None) or error).split())[:300].rstrip(".")
            raise BbciError(f"Cannot write {out}: {reason}. Choose another place or format.") from error


def _fif(raw: Raw, path: Path) -> list[str]:
    warnings = use_ascii_names(raw, "FIF")
    raw.save(path)
    return warnings


def _brainvision(raw: Raw, path: Path) -> list[str]:
    from pybv import write_brainvision

    notes = raw.annotations
    samples, lengths = (
        np.rint(np.array([notes.onset, notes.duration]) * raw.info["sfreq"]).astype(int).tolist()
    )
    events = [
        _brainvision_event(at, str(label)) | {"duration": max(min(length, int(raw.n_times) - at), 1)}
        for at, length, label in zip(samples, lengths, notes.description, strict=True)
    ]
    write_brainvision(
        data=without_infinities(raw).get_data(),
        sfreq=raw.info["sfreq"],
        ch_names=raw.ch_names,
        fname_base=path.stem,
        folder_out=path.parent,
        events=events or None,
        resolution=1.0,
        unit=["n/a" if kind in UNITLESS else "µV" for kind in raw.get_channel_types()],
        meas_date=raw.info["meas_date"],
    )
    # pybv knows no Bad Interval, so comments that last are turned into that.
    markers = path.with_suffix(".vmrk")
    markers.write_text(_BAD_COMMENT.sub(r"\1Bad Interval,", markers.read_text("utf-8")), "utf-8")
    return lost_bad_channels(raw, "BrainVision")


def _brainvision_event(sample: int, label: str) -> dict[str, Any]:
    """The format has numbered stimuli and responses; words can only be comments."""
    if code := _CODE.fullmatch(label):
        return {"onset": sample, "type": code[2] or "Stimulus", "description": int(code[3])}
    text = printable(label.removeprefix("Comment/")).replace(",", r"\1")
    return {"onset": sample, "type": "Comment", "description": text}


def without_infinities(raw: Raw) -> Raw:
    """pybv refuses them; NaN is as invalid."""
    return raw.apply_function(lambda values: np.where(np.isinf(values), np.nan, values), picks="all")


_WRITERS: dict[str, Callable[[Raw, Path], list[str]]] = {
    ".vhdr": _brainvision,
    ".edf": write_edf,
    ".fif": _fif,
}
SUFFIXES = tuple(_WRITERS)
