"""Whose a recording is: the journal's `session` entries."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bbci_online.io.xdf import run_streams
from bbci_online.recording.journal import RunFile, is_run

KIND = "session"
IDENTITY = ("participant", "day", "step", "condition")


def read_session_info(path: Path) -> dict[str, Any]:
    """The first `session` entry of a recording. Any other file, and a run of 1.0.0, gives an empty dict."""
    if not is_run(path):
        return {}
    file = RunFile(path)
    with file.trusting():
        entries = (entry for piece in file.pieces(run_streams.JOURNAL) for entry in file.entries(piece))
        first = next((entry for entry in entries if entry["kind"] == KIND), {})
    return {name: value for name, value in first.items() if name not in ("kind", "at")}


def identity_text(info: Mapping[str, Any]) -> str:
    """For a report, as in "participant P07, day 2, step cursor, condition sham"."""
    return ", ".join(f"{name} {str(info[name])[:200]}" for name in IDENTITY if info.get(name))
