"""A whole study as one BIDS data set: a subject for each participant, a session for each day."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from bbci_calibration.progress import Progress, silent
from bbci_feedback.game import named_game
from bbci_online import __version__
from bbci_online.errors import BbciError
from bbci_online.io.export.bids import BidsEntities, EventCodes, bids_path, write_bids
from bbci_online.io.export.bids_tables import Row, amend_sidecar, amend_table, descriptions, write_table
from bbci_online.io.export.writers import SUFFIXES, writing
from bbci_online.io.reading import open_recording
from bbci_online.storage import scratch_folder
from bbci_session.days import DayFolder
from bbci_session.study.bids_run import LabFacts, prepared
from bbci_session.study.methods import methods_paragraph
from bbci_session.study.runs import Study, StudyRun, grouped

_SCANS = {
    "step": "The name of the protocol's step.",
    "condition": "The step's condition.",
    "repetition": "Which run of this step and condition it is that day. A redone run keeps its number.",
    "sham": "1 if the feedback followed the control of another run.",
    "status": "complete; aborted by a person; interrupted by a crash; or unknown.",
    "redone": "1 if a later run replaced this one.",
    "included": "1 if the run came to its end and was not redone.",
    "source": "The name of the original recording.",
    "remarks": "What went wrong in the run.",
    "notes": "What the operator noted during the run.",
}
_SESSIONS = {
    "day": "Which of the participant's days it is, counted from 1.",
    "order": "The order of the counterbalanced conditions.",
    "notes": "What the operator noted between runs.",
    "not_exported": "Recordings of that day that were missing or could not be read.",
}
_PARTICIPANTS = {
    "name": "The participant's name in the sessions. Remove this column if it tells who they are."
}
_LAYOUT = (
    "Each session is one day. Runs are numbered through the day, whatever their task. Aborted, interrupted "
    "and redone runs are in the data set, and each session's scans.tsv marks them. In events.tsv, the row "
    "that opens a trial has its duration and its outcome. The MISC channels that end in /raw, /control and "
    "/valid hold the decoder's outputs."
)


def check_new(out: Path) -> None:
    """Refuse a place that holds anything. Call it before long work."""
    if out.is_file() or out.suffix in SUFFIXES:
        raise BbciError(
            f"{out} names a file. A folder of sessions becomes a BIDS data set, so name a folder."
        )
    if out.is_dir() and any(not path.name.startswith(".") for path in out.iterdir()):
        raise BbciError(f"{out} is not empty, and recordings are never overwritten. Name a new folder.")


def write_study(
    study: Study, out: Path, lab: LabFacts, reading: Mapping[str, Any], progress: Progress = silent
) -> dict[str, Any]:
    """Write the data set, whole or not at all, and return a summary. `reading` is for `open_recording`."""
    check_new(out)
    with writing(out):
        out.mkdir(parents=True, exist_ok=True)
        with scratch_folder(out) as scratch:
            data_set = _DataSet(study, scratch, lab, reading)
            for done, day in enumerate(study.days):
                progress(done / len(study.days), f"Writing day {done + 1} of {len(study.days)}")
                data_set.add(day)
            summary = data_set.finish()
            for path in scratch.iterdir():
                path.rename(out / path.name)
    return summary | {"out": str(out)}


def bids_labels(names: Iterable[str]) -> dict[str, str]:
    """For each name, a label of letters and digits that differs from all others on any file system."""
    plain = {name: re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", name))[:50] for name in names}
    labels: dict[str, str] = {}
    for name in sorted(plain, key=lambda name: plain[name] != name):  # a name that is a label keeps it
        label, count, taken = plain[name], 1, {label.casefold() for label in labels.values()}
        while not label or label.casefold() in taken:
            label, count = f"{plain[name]}x{count}", count + 1
        labels[name] = label
    return labels


class _DataSet:
    def __init__(self, study: Study, root: Path, lab: LabFacts, reading: Mapping[str, Any]) -> None:
        self._study, self._root, self._lab, self._reading = study, root, lab, reading
        self._subjects = bids_labels(study.participants)
        self._tasks = bids_labels(run.game or "bci" for run in study.runs)
        self._runs = grouped(study.runs, lambda run: run.day)
        self._codes = EventCodes()
        self._sessions: dict[str, list[Row]] = {}  # by participant
        self._warnings = list(study.warnings)
        self._left_out: list[StudyRun] = []

    def add(self, day: DayFolder) -> None:
        name, session, runs = day.index.participant, f"{day.index.day:02d}", self._runs.get(day, [])
        subject = self._subjects[name]
        files = {run: self._write(run, subject, session) for run in runs}
        self._left_out += [run for run in runs if not files[run]]
        if not any(files.values()):
            return
        scans = self._root / f"sub-{subject}" / f"ses-{session}" / f"sub-{subject}_ses-{session}_scans.tsv"
        amend_table(scans, {f"eeg/{file}": self._scan(run) for run, file in files.items()})
        exported = {run.number for run in runs if files[run]}
        between = (note.text for note in self._study.notes if note.day is day and note.run not in exported)
        self._sessions.setdefault(name, []).append(
            {
                "session_id": f"ses-{session}",
                "day": day.index.day,
                "order": ", ".join(day.index.order),
                "notes": " | ".join(between),
                "not_exported": ", ".join(run.path.name for run in runs if not files[run]),
            }
        )

    def finish(self) -> dict[str, Any]:
        study, root = self._study, self._root
        if not self._sessions:
            reason = self._warnings[-1] if self._warnings else ""
            raise BbciError(f"No recording in {study.folder} can be exported. {reason}".strip())
        people: list[Row] = []
        for name, sessions in self._sessions.items():
            subject = f"sub-{self._subjects[name]}"
            people.append({"participant_id": subject, "name": name, "age": None, "sex": None})
            write_table(root / subject / f"{subject}_sessions.tsv", sessions)
        write_table(root / "participants.tsv", people)
        (root / "participants.json").unlink(missing_ok=True)
        for name, columns in (("participants", _PARTICIPANTS), ("sessions", _SESSIONS), ("scans", _SCANS)):
            amend_sidecar(root / f"{name}.json", descriptions(columns))
        made_by = [{"Name": "bbci-online", "Version": __version__}, {"Name": "MNE-BIDS"}]
        title = study.folder.resolve().name or "study"
        amend_sidecar(root / "dataset_description.json", {"Name": title, "GeneratedBy": made_by})
        absent = "".join(
            f"Not exported: sub-{self._subjects[run.participant]}, "
            f"day {run.day.index.day}, {run.path.name}.\n"
            for run in self._left_out
        )
        parts = (title, methods_paragraph(study, reference=self._lab.reference), _LAYOUT, absent)
        readme = "\n\n".join([*filter(None, parts), (root / "README").read_text("utf-8-sig")])
        (root / "README").write_text(readme, "utf-8", errors="replace", newline="\n")
        return {
            "participants": len(people),
            "days": sum(map(len, self._sessions.values())),
            "runs": len(study.runs) - len(self._left_out),
            "not_exported": [str(run.path) for run in self._left_out],
            "warnings": list(dict.fromkeys(self._warnings)),
        }

    def _write(self, run: StudyRun, subject: str, session: str) -> str:
        """Returns the name of the new file, or "" if the recording cannot be read."""
        if run.contents.problem:
            return ""
        try:
            contents = open_recording(run.path, **self._reading)
            raw, details = prepared(contents, self._lab)
        except BbciError as error:
            self._warnings.append(f"{run.path} is not exported. {error}")
            return ""
        if "eeg" not in raw.get_channel_types():
            self._warnings.append(f"{run.path} is not exported, since it has no EEG channel.")
            return ""
        self._warnings += contents.warnings
        path = bids_path(
            self._root, BidsEntities(subject, self._tasks[run.game or "bci"], session, run.number)
        )
        write_bids(raw, path, details._replace(sidecar=_task(run.game) | dict(details.sidecar)), self._codes)
        return str(path.fpath.name)

    def _scan(self, run: StudyRun) -> Row:
        notes = (note.text for note in self._study.notes if note.day is run.day and note.run == run.number)
        values = (run.step, run.condition, run.repetition, bool(run.sham), run.status, bool(run.redone_by))
        more = (run.is_included, run.path.name, " ".join(run.remarks), " | ".join(notes))
        return dict(zip(_SCANS, (*values, *more), strict=True))


def _task(game: str) -> dict[str, str]:
    try:
        return {"TaskDescription": named_game(game).summary}
    except BbciError:
        return {}
