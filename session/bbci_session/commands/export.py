"""`bbci export`."""

import sys
from collections.abc import Iterable
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bbci_online.commands.options import Channels, Json, MarkerStreams
from bbci_online.eeg.channels import naming
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError

if TYPE_CHECKING:
    from bbci_session.study.bids_run import LabFacts


def export(
    file: Path,
    /,
    out: Path,
    *,
    stream: str | None = None,
    channels: Channels = None,
    markers: MarkerStreams = None,
    subject: str | None = None,
    session: str | None = None,
    task: str | None = None,
    run: int | None = None,
    mains: float | None = None,
    reference: str | None = None,
    json: Json = False,
) -> None:
    """Write a recording as BrainVision, EDF, FIF or BIDS, or a folder of sessions as one BIDS data set.

    Parameters
    ----------
    file
        Any recording that 'bbci info' describes, or a folder that 'bbci study' reads.
    out
        A new file that ends in .vhdr, .edf or .fif. For BIDS, a folder.
    stream
        The name or number of a stream in an XDF file. By default the one of type EEG.
    subject
        Write BIDS, for this participant: letters and digits, such as 01.
    session
        The BIDS session, if there are several.
    task
        The BIDS task. By default bci.
    run
        The BIDS run number, if there are several.
    mains
        For BIDS: the frequency of the mains in Hz, 50 or 60.
    reference
        For BIDS: where the reference electrode was, such as FCz.
    """
    from bbci_online.io.export.bids import BidsEntities
    from bbci_session.study.bids_run import LabFacts

    if mains is not None and not 0 < mains < 1000:
        raise BbciError(f"--mains is a frequency in Hz, and cannot be {mains:g}. Give 50 or 60.")
    lab = LabFacts(mains, reference)
    reading = {"stream": stream, "channels": naming(channels) if channels else None, "markers": markers}
    if file.is_dir():
        if (subject, session, task, run, stream) != (None,) * 5:
            raise BbciError(
                f"{file} is a folder, whose sessions tell their own participants, days and runs. "
                "Leave out --subject, --session, --task, --run and --stream."
            )
        summary, line = _export_folder(file, out, lab, reading)
    elif subject is None and (session, task, run, mains, reference) != (None,) * 5:
        raise BbciError("--session, --task, --run, --mains and --reference are for BIDS. Give --subject too.")
    else:
        entities = None if subject is None else BidsEntities(subject, task or "bci", session, run)
        summary, line = _export_file(file, out, entities, lab, reading)
    print(dumps(summary) if json else printable(line))


def _export_file(
    file: Path, out: Path, entities: Any, lab: "LabFacts", reading: dict[str, Any]
) -> tuple[dict[str, Any], str]:
    from bbci_online.io.export.bids import bids_path, write_bids
    from bbci_online.io.export.writers import check_target, write_file
    from bbci_online.io.reading import open_recording
    from bbci_online.recording.raw import raw_of_file
    from bbci_session.study.bids_run import prepared

    if not file.exists():
        raise BbciError(f"There is no file or folder {file}. Check the path.")
    target = bids_path(out, entities) if entities else None
    if target is None:
        check_target(out)
    contents = open_recording(file, **reading)
    _warn(contents.warnings)
    if target:
        raw, details = prepared(contents, lab)
        write_bids(raw, target, details)
        _warn(f"{name} is listed as bad: {reason}." for name, reason in details.bad_channels.items())
    else:
        raw = raw_of_file(contents)
        _warn(write_file(raw, out))
    outputs = len(raw.ch_names) - len(contents.channels)
    count = sum(marker.sample >= 0 for marker in contents.markers)
    written = str(target.fpath if target else out)
    return {"out": written, "runs": 1}, (
        f"Wrote {written}: {len(contents.channels)} channels"
        f"{f' and {outputs} of outputs' if outputs else ''}, "
        f"{contents.duration_s:.1f} s, {count} markers."
    )


def _export_folder(
    folder: Path, out: Path, lab: "LabFacts", reading: dict[str, Any]
) -> tuple[dict[str, Any], str]:
    from bbci_calibration.progress import part_of, shown_progress
    from bbci_session.study.bids_study import check_new, write_study
    from bbci_session.study.reading import read_study
    from bbci_session.study.wording import counted

    check_new(out)
    with shown_progress() as progress:
        study = read_study(folder, part_of(progress, 0, 0.1))
        summary = write_study(study, out, lab, reading, part_of(progress, 0.1, 1))
    _warn(summary["warnings"])
    counts = ", ".join(counted(summary[f"{name}s"], name) for name in ("participant", "day", "run"))
    return summary, f"Wrote {out}: {counts}."


def _warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)
