"""A study as tables in long format. All begin with the participant and the day, so that they join."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev

from bbci_calibration.analyses.table import Cell, ResultTable
from bbci_session.study.runs import Study, StudyRun, Tally, grouped, participant_accuracies

Row = dict[str, Cell]

_OF_A_RUN = ("participant", "day", "run", "step", "condition", "repetition", "kind", "game", "sham")
_MARKS = ("status", "redone", "included")
_TALLY = ("scored", "hits", "misses", "timeouts", "accuracy", "chance", "chance_bound")
_COUNTED = ("trials", "hits", "accuracy", "timeouts", "chance", "bits_per_minute", "seed", "sham", "game")
_MAX_RESULTS = 50


def trial_table(study: Study) -> ResultTable:
    """A row for each trial of each run."""
    columns = (*_OF_A_RUN, "trial", "target", "outcome", "correct", "start_s", "duration_s", *_MARKS)
    rows = [
        of_run
        | {
            "trial": number,
            "target": trial.target,
            "outcome": trial.outcome,
            "correct": int(trial.outcome == "hit") if trial.is_scored else None,
            "start_s": trial.start_s,
            "duration_s": trial.stop_s - trial.start_s,
        }
        for run in study.runs
        if (of_run := _identity(run))
        for number, trial in enumerate(run.contents.trials, 1)
    ]
    return _table(columns, rows)


def run_table(study: Study) -> ResultTable:
    """A row for each recording. The games' own figures come last."""
    rows = [_identity(run) | _figures(run) | _results(run) for run in study.runs]
    return _table([*dict.fromkeys(name for row in rows for name in row)] or _OF_A_RUN, rows)


def day_table(study: Study) -> ResultTable:
    """A row for each participant, day, game and condition, from the included runs."""
    rows: list[Row] = []
    groups = grouped(study.scored, lambda run: (run.day, run.game, run.series))
    for (day, game, series), runs in groups.items():
        rates = [
            rate for run in runs if (rate := number(run.contents.result.get("bits_per_minute"))) is not None
        ]
        whose: Row = {"participant": day.index.participant, "day": day.index.day, "game": game}
        more: Row = {
            "condition": series,
            "runs": len(runs),
            "bits_per_minute": fmean(rates) if rates else None,
        }
        rows.append(whose | more | _tallied(Tally.of(runs)))
    return _table(("participant", "day", "game", "condition", "runs", *_TALLY, "bits_per_minute"), rows)


def note_table(study: Study) -> ResultTable:
    """A row for each of the operator's notes."""
    rows = [(note.day.index.participant, note.day.index.day, *note[1:]) for note in study.notes]
    return ResultTable(("participant", "day", "run", "time", "text"), rows)


def condition_table(study: Study) -> ResultTable:
    """For people: the mean over participants for each game, condition and day."""
    rows = []
    groups = grouped(study.scored, lambda run: (run.game, run.series, run.day.index.day))
    for (game, series, day), runs in sorted(groups.items(), key=lambda group: group[0]):
        shares = [100 * share for share in participant_accuracies(runs).values()]
        tallies = map(Tally.of, grouped(runs, lambda run: run.participant).values())
        above = [tally.hits / tally.scored > bound for tally in tallies if (bound := tally.chance_bound)]
        spread = f"{stdev(shares):.1f}" if len(shares) > 1 else None
        beyond = f"{sum(above)} of {len(above)}" if above else None
        rows.append((game, series, day, len(shares), f"{fmean(shares):.1f}", spread, beyond))
    return ResultTable(
        ("Application", "Condition", "Day", "Participants", "Accuracy (%)", "SD", "Above chance"), rows
    )


def number(value: object) -> float | None:
    """A game or a model may report anything."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15
    return value if is_number else None  # type: ignore[return-value]


def _identity(run: StudyRun) -> Row:
    of_run = (run.participant, run.day.index.day, run.number, run.step, run.condition, run.repetition)
    values = (*of_run, run.kind, run.game, int(bool(run.sham)), run.status, int(bool(run.redone_by)))
    return dict(zip((*_OF_A_RUN, *_MARKS), (*values, int(run.is_included)), strict=True))


def _tallied(tally: Tally) -> Row:
    return {name: getattr(tally, name) for name in _TALLY}


def _figures(run: StudyRun) -> Row:
    contents, training = run.contents, run.contents.training or {}
    bad = contents.session.get("bad_channels")
    return {
        "trials": len(contents.trials),
        **_tallied(run.tally),
        "bits_per_minute": number(contents.result.get("bits_per_minute")),
        "duration_s": None if contents.problem else contents.duration_s,
        "valid": contents.valid,
        "outages": contents.outages,
        "method": str(training.get("method", "")),
        "model_accuracy": number(training.get("accuracy")),
        "changes": len(contents.changes),
        "bad_channels": " ".join(map(str, bad)) if isinstance(bad, list) else "",
        "seed": run.seed,
        "started": contents.started,
        "folder": run.day.path.name,
        "file": run.path.name,
        "redone_by": run.redone_by,
        "remarks": " ".join(filter(None, (contents.problem, *run.remarks))),
    }


def _results(run: StudyRun) -> Row:
    result = [(name, value) for name, value in run.contents.result.items() if name not in _COUNTED]
    return {
        f"game_{name}": value if isinstance(value, str) else number(value)
        for name, value in result[:_MAX_RESULTS]
        if isinstance(value, str) or number(value) is not None
    }


def _table(columns: Sequence[str], rows: Sequence[Mapping[str, Cell]]) -> ResultTable:
    return ResultTable(columns, [[_rounded(row.get(name)) for name in columns] for row in rows])


def _rounded(value: Cell) -> Cell:
    return round(value, 4) if isinstance(value, float) and math.isfinite(value) else value
