"""Writing a recording for other software: BrainVision, EDF, FIF and BIDS."""

import os
import re
import warnings as python_warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import mne
import numpy as np

from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.files.edf_export import write_edf
from bbci_online.files.raw import UNITLESS, Raw, use_ascii_names

_CODE = re.compile(r"(?:(Stimulus)/S|(Response)/R)? *(0|[1-9]\d{0,8})")


class BidsEntities(NamedTuple):
    subject: str
    task: str
    session: str | None = None
    run: int | None = None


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
    with _writing(out):
        out.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".bbci-", dir=out.parent) as scratch:
            warnings = _WRITERS[out.suffix](raw, Path(scratch, out.name))
            # The file that names the others comes last.
            written = sorted(Path(scratch).iterdir(), key=lambda path: path.name == out.name)
            for path in written:
                _check_free(out.with_name(path.name))
            for path in written:
                path.rename(out.with_name(path.name))
    return warnings


def bids_path(root: Path, entities: BidsEntities) -> Any:
    """The `mne_bids.BIDSPath` of a recording that the data set does not have yet."""
    from mne_bids import BIDSPath

    for name, value in entities._asdict().items():
        if value is not None and not re.fullmatch(r"[A-Za-z0-9]{1,60}", str(value)):
            raise BbciError(
                f"BIDS allows only letters and digits in --{name}, not {value!r}. Leave out the rest."
            )
    if root.is_file() or root.suffix in _WRITERS:
        raise BbciError(f"{root} names a file. With --subject, name a folder for the BIDS data set.")
    path = BIDSPath(**entities._asdict(), datatype="eeg", suffix="eeg", extension=".vhdr", root=root)
    if taken := sorted(path.directory.glob(path.basename.replace("_eeg.vhdr", "_eeg.*"))):
        raise BbciError(f"{taken[0]} exists, and is never overwritten. Give another --run or --session.")
    return path


def write_bids(raw: Raw, path: Any) -> None:
    """Add a recording to a BIDS data set, which is made if need be. May change `raw`."""
    from mne_bids import write_raw_bids

    if "eeg" not in raw.get_channel_types():
        raise BbciError("The recording has no EEG channel, and BIDS needs one. Export it to .fif or .vhdr.")
    notes = raw.annotations
    labels = [printable(str(label)) for label in notes.description]  # a tab would start another column
    raw.set_annotations(mne.Annotations(notes.onset, notes.duration, labels))
    with _writing(path.root):
        _without_infinities(raw)
        write_raw_bids(raw, path, format="BrainVision", allow_preload=True, verbose="error")


def _check_free(path: Path) -> None:
    if os.path.lexists(path):
        raise BbciError(f"{path} exists, and recordings are never overwritten. Choose another name.")


@contextmanager
def _writing(out: Path) -> Iterator[None]:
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
    samples = np.rint(notes.onset * raw.info["sfreq"]).astype(int).tolist()
    events = [
        _brainvision_event(at, str(label)) for at, label in zip(samples, notes.description, strict=True)
    ]
    write_brainvision(
        data=_without_infinities(raw).get_data(),
        sfreq=raw.info["sfreq"],
        ch_names=raw.ch_names,
        fname_base=path.stem,
        folder_out=path.parent,
        events=events or None,
        resolution=1.0,
        unit=["n/a" if kind in UNITLESS else "µV" for kind in raw.get_channel_types()],
        meas_date=raw.info["meas_date"],
    )
    return []


def _brainvision_event(sample: int, label: str) -> dict[str, Any]:
    """The format has numbered stimuli and responses; words can only be comments."""
    if code := _CODE.fullmatch(label):
        return {"onset": sample, "type": code[2] or "Stimulus", "description": int(code[3])}
    text = printable(label.removeprefix("Comment/")).replace(",", r"\1")
    return {"onset": sample, "type": "Comment", "description": text}


def _without_infinities(raw: Raw) -> Raw:
    """pybv refuses them; NaN is as invalid."""
    return raw.apply_function(lambda values: np.where(np.isinf(values), np.nan, values), picks="all")


_WRITERS: dict[str, Callable[[Raw, Path], list[str]]] = {
    ".vhdr": _brainvision,
    ".edf": write_edf,
    ".fif": _fif,
}
