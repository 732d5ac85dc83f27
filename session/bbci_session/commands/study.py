"""`bbci study`."""

import sys
from json import dumps
from pathlib import Path

from bbci_online.commands.options import Json
from bbci_online.eeg.header import printable


def study(folder: Path, /, *, out: Path | None = None, json: Json = False) -> None:
    """Gather all sessions in a folder into tables for statistics, and a report with learning curves.

    Parameters
    ----------
    folder
        That of all participants, such as sessions; or of one participant; or of one day.
    out
        The folder for the tables and the report. By default results, inside FOLDER.
    """
    from bbci_calibration.progress import part_of, shown_progress
    from bbci_session.study.reading import read_study
    from bbci_session.study.results import check_out, write_results
    from bbci_session.study.tables import condition_table
    from bbci_session.study.wording import counted

    out = out or folder / "results"
    check_out(out)
    with shown_progress() as progress:
        found = read_study(folder, part_of(progress, 0, 0.9))
        progress(0.9, "Writing")
        summary = write_results(found, out)
    for warning in found.warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)
    if json:
        print(dumps(summary))
        return
    print(", ".join(counted(summary[f"{name}s"], name) for name in ("participant", "day", "run", "trial")))
    if (conditions := condition_table(found)).rows:
        print(f"\n{conditions}\n")
    if summary["not_included"]:
        print(f"Marked in the tables, and not in these means: {counted(summary['not_included'], 'run')}")
    print(f"Tables: {out}\nReport: {summary['report']}")
