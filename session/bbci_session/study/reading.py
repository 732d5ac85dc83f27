"""Reading a folder of sessions: what each day's index says, held against what its recordings hold."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from joblib import Parallel, cpu_count, delayed
from pydantic import ValidationError

from bbci_calibration.progress import Progress, silent
from bbci_online.plugins import load_plugins
from bbci_session.days import DayFolder
from bbci_session.index import FileEntry
from bbci_session.study.contents import RunContents, read_contents
from bbci_session.study.folders import find_days, natural, recordings_in
from bbci_session.study.runs import MISSING, UNKNOWN, UNREADABLE, Study, StudyNote, StudyRun, grouped
from bbci_session.study.wording import counted

_FILES_A_PROCESS = 20  # fewer are read before another process has started
_MAX_PROCESSES = 4
_TOLD = ("step", "condition", "repetition", "seed", "sham", "status")  # by a recording, as by an entry


def read_study(folder: Path, progress: Progress = silent) -> Study:
    """Every run that an index lists or a folder holds is in it, whatever became of that run."""
    warnings: list[str] = []
    days = find_days(folder, warnings)
    files = {day: _files(day) for day in days}
    contents = _read([day.path / name for day in days for name in files[day]], progress)
    runs: list[StudyRun] = []
    notes: list[StudyNote] = []
    for day in days:
        redone = {
            str(contents[day.path / name].session.get("redoes")): name for name in files[day]
        }  # by the file that was replaced
        own = [
            _run(day, number, name, entry, contents[day.path / name], redone.get(name, ""))
            for number, (name, entry) in enumerate(files[day].items(), 1)
        ]
        runs += own
        notes += _notes(day, own)
    warnings += [run.contents.problem for run in runs if run.contents.problem]
    return Study(folder, days, runs, notes, [*warnings, *_copies(runs)])


def _files(day: DayFolder) -> dict[str, FileEntry | None]:
    listed = {Path(entry.file).name: entry for entry in day.index.entries if entry.kind != "model"}
    names = {*listed, *(path.name for path in recordings_in(day.path))}
    return {name: listed.get(name) for name in sorted(names, key=lambda name: (natural(name), name))}


def _read(paths: list[Path], progress: Progress) -> dict[Path, RunContents]:
    processes = max(1, min(cpu_count(), _MAX_PROCESSES, len(paths) // _FILES_A_PROCESS))
    results = Parallel(processes, return_as="generator")(delayed(_read_one)(path) for path in paths)
    contents: dict[Path, RunContents] = {}
    for result, path in zip(results, paths, strict=True):
        if len(contents) % max(1, len(paths) // 10) == 0:
            progress(len(contents) / len(paths), f"Reading {counted(len(paths), 'recording')}")
        contents[path] = result
    return contents


def _read_one(path: Path) -> RunContents:
    load_plugins()  # a model may have a lab's own stage
    return read_contents(path) if path.exists() else RunContents(f"{path} is missing.")


def _run(
    day: DayFolder, number: int, name: str, listed: FileEntry | None, contents: RunContents, redone_by: str
) -> StudyRun:
    entry, path = listed or _entry_told_by(name, contents), day.path / name
    status: str = entry.status
    is_complete, remarks = entry.complete, list(_remarks(entry, contents))
    if contents.problem:
        status, is_complete = UNREADABLE if path.exists() else MISSING, False
    elif listed is None and contents.is_closed and not contents.session:
        status, is_complete = UNKNOWN, True
    elif not contents.is_closed and len(contents.trials) < _count(entry.result, "trials"):
        status, is_complete = "interrupted", False
    contents.result = entry.result or contents.result
    redone_by = entry.redone_by or redone_by
    return StudyRun(
        day=day,
        number=number,
        path=path,
        contents=contents,
        kind=entry.kind,
        game=entry.name,
        step=entry.step or entry.name,
        condition=entry.condition,
        repetition=entry.repetition if listed or contents.session else None,
        seed=entry.seed
        if entry.seed is not None or "seed" not in entry.result
        else _count(entry.result, "seed"),
        sham=entry.sham or str(contents.result.get("sham", "")),
        status=status,
        redone_by=redone_by,
        is_included=is_complete and not redone_by,
        remarks=remarks if listed else ["No session.json lists this file.", *remarks],
    )


def _entry_told_by(name: str, contents: RunContents) -> FileEntry:
    kind = (
        "feedback" if contents.training is not None else "rest" if contents.game == "rest" else "calibration"
    )
    fields: dict[str, Any] = {"file": name, "kind": kind, "name": contents.game}
    told = {key: contents.session[key] for key in _TOLD if key in contents.session}
    with suppress(ValidationError):
        return FileEntry(**fields, **told, complete=told.get("status") == "complete")
    return FileEntry(**fields)


def _remarks(entry: FileEntry, contents: RunContents) -> Iterator[str]:
    if contents.problem:
        return
    if not contents.is_closed:
        yield "The file was not closed."
    if contents.outages:
        yield f"The signal broke off {counted(contents.outages, 'time')}."
    outcomes = [trial.outcome for trial in contents.trials if trial.is_scored]
    own = _count(entry.result, "hits"), _count(entry.result, "trials")
    if entry.shared_with:
        yield f"It was played with {entry.shared_with}. The bit rate is that of both players."
    elif "hits" in entry.result and own != (outcomes.count("hit"), len(outcomes)):
        yield f"The application itself counted {own[0]} hits in {counted(own[1], 'trial')}."


def _count(result: dict[str, Any], name: str) -> int:
    """A lab's own game may report anything."""
    value = result.get(name)
    return value if isinstance(value, int) else 0


def _notes(day: DayFolder, runs: list[StudyRun]) -> list[StudyNote]:
    """Those of the index, and those that only a recording has, as in 1.0.0."""
    numbers = {run.path.name: run.number for run in runs}
    notes = [StudyNote(day, numbers.get(note.file), note.time, note.text) for note in day.index.notes]
    known = {(note.run, note.text) for note in notes}
    for run in runs:
        notes += [
            StudyNote(day, run.number, _clock(run.contents.started, time_s), text)
            for time_s, text in run.contents.notes
            if (run.number, text) not in known
        ]
    return sorted(notes, key=lambda note: note.time)


def _clock(started: str, after_s: float) -> str:
    with suppress(ValueError, OverflowError):
        return (datetime.fromisoformat(started) + timedelta(seconds=after_s)).isoformat(timespec="seconds")
    return ""


def _copies(runs: list[StudyRun]) -> Iterator[str]:
    """A backup inside the folder would count every trial twice."""
    readable = (run for run in runs if run.contents.trials)
    alike = grouped(
        readable, lambda run: (run.contents.started, run.contents.duration_s, *run.contents.trials)
    )
    if pairs := [(first, copy) for first, *copies in alike.values() for copy in copies]:
        first, copy = pairs[0]
        more = f" So it is with {counted(len(pairs) - 1, 'more file')}." if len(pairs) > 1 else ""
        yield f"{copy.path} is a copy of {first.path}, and both count.{more} Move copies out of the folder."
