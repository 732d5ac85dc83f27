"""`bbci report`."""

from json import dumps
from pathlib import Path

from bbci_online.commands.options import Json


def report(file: Path, /, *, out: Path | None = None, json: Json = False) -> None:
    """Write the report of a recorded run: hits, bit rate, traces, parameter changes, notes and timing.

    Parameters
    ----------
    file
        A recording of bbci run.
    out
        The HTML file to write. By default FILE with the ending .html.
    """
    from bbci_calibration.reports.run import write_run_report  # slow to import

    out = out or file.parent / f"{file.stem}.html"
    summary = write_run_report(file, out)
    if json:
        print(dumps({**summary, "report": str(out)}))
        return
    if summary["trials"]:
        rate = "" if summary["bits_per_minute"] is None else f", {summary['bits_per_minute']:.1f} bits/min"
        print(f"{summary['hits']} of {summary['trials']} hits{rate}")
    print(f"Report: {out}")
