"""`bbci export`."""

import sys
from pathlib import Path

from bbci_online.commands.options import Channels
from bbci_online.eeg.channels import naming
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError


def export(
    file: Path,
    /,
    out: Path,
    *,
    stream: str | None = None,
    channels: Channels = None,
    subject: str | None = None,
    session: str | None = None,
    task: str | None = None,
    run: int | None = None,
) -> None:
    """Write a recording, with its markers and outputs, as BrainVision, EDF, FIF or BIDS.

    Parameters
    ----------
    file
        Any recording that 'bbci info' describes.
    out
        A new file that ends in .vhdr, .edf or .fif; with --subject, the folder of a BIDS data set.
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
    """
    from bbci_online.files.export import BidsEntities, bids_path, check_target, write_bids, write_file
    from bbci_online.files.raw import raw_of_file
    from bbci_online.files.reading import open_recording

    target = None
    if subject is not None:
        target = bids_path(out, BidsEntities(subject, task or "bci", session, run))
    elif (session, task, run) != (None, None, None):
        raise BbciError("--session, --task and --run are for BIDS. Give --subject too.")
    else:
        check_target(out)

    contents = open_recording(file, stream=stream, channels=naming(channels) if channels else None)
    raw = raw_of_file(contents)
    warnings = list(contents.warnings)
    if target:
        write_bids(raw, target)
    else:
        warnings += write_file(raw, out)
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)
    outputs = len(raw.ch_names) - len(contents.channels)
    markers = sum(marker.sample >= 0 for marker in contents.markers)
    print(
        f"Wrote {target.fpath if target else out}: {len(contents.channels)} channels"
        f"{f' and {outputs} of outputs' if outputs else ''}, "
        f"{contents.duration_s:.1f} s, {markers} markers."
    )
