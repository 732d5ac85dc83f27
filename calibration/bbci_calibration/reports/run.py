"""The report of a recorded run: how the participant did, what the operator did, and how prompt it was."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bbci_calibration.analyses.drawing import styled
from bbci_calibration.analyses.table import Cell, ResultTable
from bbci_calibration.reports import page
from bbci_calibration.reports.learning import learning_sections
from bbci_calibration.reports.page import Fact, Html, percent
from bbci_calibration.reports.timing import timing_section, timing_table
from bbci_calibration.reports.traces import trace_sections
from bbci_online.eeg.markers import HIT, MISS, TIMEOUT, label_counts
from bbci_online.errors import BbciError
from bbci_online.recording.journal import Entry, RecordedRun, is_run, read_run
from bbci_online.recording.recorder import Delay
from bbci_online.recording.session_info import identity_text
from bbci_online.storage import check_replaceable

_MAX_TEXT = 2000  # characters of one journal entry


def write_run_report(recording: str | Path, path: str | Path) -> dict[str, Any]:
    """Write one self-contained HTML file, and return its headline figures as JSON.

    Parameters
    ----------
    recording
        The XDF file that `bbci run` recorded.
    path
        The file to write.
    """
    source, path = Path(recording), Path(path)
    check_replaceable(path, inputs=(source,))
    if source.is_file() and not is_run(source):
        raise BbciError(f"{source} holds no run that 'bbci run' recorded. For other EEG, use 'bbci analyze'.")
    run = read_run(source)
    if not run.source:
        raise BbciError(f"{source} holds no EEG, so there is nothing to report. Give another recording.")
    summary = _summary(run)
    method = run.model.training.get("method", "unknown") if run.model else None
    subtitle = (
        f"Started {run.date}; stream {run.source.name}, {len(run.source.channels)} channels at "
        f"{run.source.rate_hz:g} Hz; {f'method {method}' if method else 'no model'}"
    )
    if whose := identity_text(next(iter(run.of_kind("session")), {})):
        subtitle = f"{subtitle}; {whose}"
    with styled():
        page.write_page(path, f"Run: {source.name}", subtitle, _sections(run, summary), inputs=(source,))
    return summary


def _sections(run: RecordedRun, summary: dict[str, Any]) -> Iterator[Html]:
    yield _verdict(run, summary)
    if games := _games(run):
        names = list(dict.fromkeys(name for game in games for name in game["result"]))
        rows = [[game["game"], *(_plain(game["result"].get(name)) for name in names)] for game in games]
        columns = [name.replace("_", " ").capitalize() for name in ("application", *names)]
        yield page.section(
            "Results", "As each application counted them.", page.table(ResultTable(columns, rows))
        )
    yield from learning_sections(run)
    yield from trace_sections(run, run.trials)
    events = ResultTable(("Time (s)", "What", "Details"), list(_events(run)))
    params = f"At the start: {_assignments(run.params)}." if run.params else ""
    caption = params if events.rows else f"Nothing was changed or noted. {params}"
    yield page.section("Parameter changes and notes", caption, page.table(events))
    yield timing_section(run)
    counts = ResultTable(("Label", "Count"), list(label_counts(run.markers).items()))
    yield page.section("Markers", f"{len(run.markers)} in all.", page.table(counts))


def _summary(run: RecordedRun) -> dict[str, Any]:
    """The games' own counts; without them, those of the markers."""
    results = [game["result"] for game in _games(run) if _number(game["result"].get("trials"))]
    outcomes = Counter(trial.outcome for trial in run.trials)
    trials, hits = outcomes[HIT] + outcomes[MISS] + outcomes[TIMEOUT], outcomes[HIT]
    if scored := [each for each in results if "hits" in each]:
        trials, hits = (round(sum(_number(each[name]) for each in scored)) for name in ("trials", "hits"))
    rated = [each for each in results if "bits_per_minute" in each]
    rates = [_number(each["bits_per_minute"]) for each in rated]
    weights = [max(0.0, _number(each.get("seconds"))) or 1.0 for each in rated]
    return {
        "seconds": run.duration_s,
        "trials": trials,
        "hits": hits,
        "bits_per_minute": round(float(np.average(rates, weights=weights)), 2) if rated else None,
        "valid": float(np.mean([step.valid for step in run.steps])) if run.steps else None,
        "changes": len(run.of_kind("set")),
        "timing": timing_table(run).records(),
    }


def _verdict(run: RecordedRun, summary: dict[str, Any]) -> Html:
    trials, hits = summary["trials"], summary["hits"]
    minutes, seconds = divmod(round(run.duration_s), 60)
    facts = [Fact("Accuracy", percent(hits / trials), "of the scored trials")] if trials else []
    if summary["bits_per_minute"] is not None:
        facts.append(Fact("Bit rate", f"{summary['bits_per_minute']:.1f}", "bits/min"))
    facts.append(Fact("Length", f"{minutes}:{seconds:02}", "minutes"))
    if summary["valid"] is not None:
        facts.append(Fact("Valid output", percent(summary["valid"], 1), "of all steps"))
    if len(delays := run.delays.get(Delay.OUTPUT, ())):
        facts.append(
            Fact("Latency", f"{1000 * np.median(delays, axis=0)[1]:.2f} ms", "median, arrival to output")
        )
    warnings = list(dict.fromkeys(str(entry.get("text")) for entry in run.of_kind("problem")))[:10]
    if breaks := run.of_kind("break"):
        warnings.append(f"Gaps in the signal: {len(breaks)}.")
    if not run.is_finished:
        warnings.append("The file was not closed: the run is still going, or it was cut short.")
    games = ", ".join(dict.fromkeys(str(game["game"]) for game in _games(run)))
    heading = f"{hits} of {trials} hits" if trials else "No scored trials"
    text = f"Feedback: {games}." if games else "No feedback of bbci-online was connected."
    return page.verdict("plain", heading, text, page.facts(facts), page.listing(warnings, "warnings"))


def _games(run: RecordedRun) -> list[Entry]:
    """The last word of each game. A new one has begun where the name changes or the count falls."""
    games: list[Entry] = []
    for entry in run.of_kind("feedback"):
        counts = [_number(each["result"].get("trials")) for each in (*games[-1:], entry)]
        if games and games[-1]["game"] == entry["game"] and counts[0] <= counts[-1]:
            games.pop()
        games.append(entry)
    return [game for game in games if game["result"]]


def _events(run: RecordedRun) -> Iterator[tuple[Cell, ...]]:
    settings: dict[str, Any] = {}
    for entry in run.entries:
        match entry:
            case {"kind": "set", "changes": dict(changes), "step": step}:
                what, details = "change", f"{_assignments(changes)}, from step {step}"
            case {"kind": "feedback", "game": game, "settings": dict(now)} if now != settings:
                changes = {name: value for name, value in now.items() if value != settings.get(name)}
                what, details, settings = str(game), _assignments(changes), now
            case {"kind": "note" | "problem" as what, "text": text}:
                details = str(text)
            case {"kind": "break" | "jump" as what}:
                details = _assignments({name: entry[name] for name in ("cause", "seconds") if name in entry})
            case _:
                continue
        yield f"{entry['time']:.2f}", what, details[:_MAX_TEXT]


def _assignments(values: dict[str, Any]) -> str:
    return ", ".join(
        f"{name}={f'{value:g}' if isinstance(value, float) else value}" for name, value in values.items()
    )


def _plain(value: object) -> Cell:
    return value if value is None or isinstance(value, int | float) else str(value)[:_MAX_TEXT]


def _number(value: object) -> float:
    """A lab's own game may report anything."""
    return float(value) if isinstance(value, int | float) and abs(value) < 1e12 else 0.0
