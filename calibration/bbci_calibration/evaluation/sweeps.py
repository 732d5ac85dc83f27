"""Trying every combination of some live parameters."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from math import prod
from pathlib import Path
from pkgutil import resolve_name

import joblib
import numpy as np
from matplotlib.figure import Figure

from bbci_calibration.analyses.drawing import COLOURS, FAINT, label, new_figure, styled
from bbci_calibration.analyses.table import Cell, ResultTable
from bbci_calibration.data.classes import ClassesLike, parse_classes
from bbci_calibration.evaluation.jobs import EvaluationJob, Outcome, Workers, failures, fingerprint
from bbci_calibration.evaluation.playing import replayed
from bbci_calibration.evaluation.result import Evaluation
from bbci_online.cli import SIMULATED_SWEEP
from bbci_online.decoding.model import Model
from bbci_online.decoding.model_file import model_to_bytes
from bbci_online.decoding.shaping import Tuning
from bbci_online.errors import BbciError
from bbci_online.settings import Value, checked, declared

Grid = Mapping[str, Sequence[Value]]
Point = dict[str, Value]

MAX_POINTS = 10_000


def sweep(
    files: Sequence[str | Path],
    grid: Grid,
    *,
    model: Model | None = None,
    classes: ClassesLike | None = None,
    stream: str | None = None,
    channels: Sequence[str] | dict[str, str] | None = None,
    markers: Sequence[str] | None = None,
    workers: Workers | None = None,
) -> Evaluation:
    """Replay recorded runs under each combination of some live parameters.

    Parameters
    ----------
    files
        Recordings with cued trials of two classes.
    grid
        The values to try for each live parameter, as in `{"bias": [-0.5, 0, 0.5]}`.
    model
        In place of a run's own. Files that are no runs need one.
    classes
        As in `"left=T1,right=T2"`. By default the model's.
    stream, channels, markers
        As `read_recording` takes them.
    workers
        Where the jobs run. By default on all cores, with nothing kept.

    Returns
    -------
    Evaluation
        A `figure`, the `table` of results, the `values` behind it, `notes`, and `problems`.
    """
    if not files:
        raise BbciError("There is no run to sweep over. Name a recording, or use --simulate cursor.")
    cues, points = parse_classes(classes) if classes else None, combinations(grid)
    settings = (
        joblib.hash(model_to_bytes(model)) if model else None,
        list((cues or {}).items()),
        stream,
        channels,
        markers,
    )
    runs = {str(path): (Path(path).resolve(), fingerprint(Path(path))) for path in files}
    jobs = [
        EvaluationJob(
            name,
            (content, settings, point),
            partial(replayed, path, model, cues, point, stream=stream, channels=channels, markers=markers),
        )
        for name, (path, content) in runs.items()
        for point in points
    ]
    note = "Open loop: the participant did not see these settings, and could not answer to them."
    return swept(jobs, points, workers or Workers(), note)


def simulated_sweep(
    game: str, grid: Grid, *, user: str = "average", seeds: int = 3, workers: Workers | None = None
) -> Evaluation:
    """Let simulated users play a game under each combination of some live parameters.

    Parameters
    ----------
    game
        The name of a feedback.
    grid
        The values to try for each live parameter, as in `{"bias": [-0.5, 0, 0.5]}`.
    user
        Their profile: `strong`, `average`, `weak` or `none`.
    seeds
        How many users.
    workers
        Where the jobs run. By default on all cores, with nothing kept.

    Returns
    -------
    Evaluation
        A `figure`, the `table` of results, the `values` behind it, `notes`, and `problems`.
    """
    result: Evaluation = resolve_name(SIMULATED_SWEEP)(game, grid, user, seeds, workers or Workers())
    return result


def combinations(grid: Grid) -> list[Point]:
    """Each combination, checked. `window` stands for `window_ms`."""
    lists = {
        "window_ms" if name == "window" else name: list(dict.fromkeys(each)) for name, each in grid.items()
    }
    if not lists or not 1 <= prod(map(len, lists.values())) <= MAX_POINTS:
        raise BbciError(f"A sweep takes 1 to {MAX_POINTS} combinations, as in --sweep bias=-0.5,0,0.5.")
    return [
        checked(declared(Tuning), dict(zip(lists, each, strict=True))) for each in product(*lists.values())
    ]


def swept(jobs: list[EvaluationJob], points: list[Point], workers: Workers, note: str) -> Evaluation:
    """Run the jobs and tabulate them. They hold all `points` of one run, then those of the next."""
    outcomes = workers.run(jobs)
    problems = failures(jobs, outcomes)
    done = [
        (at % len(points), jobs[at].title, each | {"accuracy": each["hits"] / max(1, each["trials"])})
        for at, each in enumerate(outcomes)
        if "error" not in each
    ]
    measures = [name for name in ("accuracy", "bits_per_minute", "auc", "extended") if name in done[0][2]]
    columns = (*points[0], "trials", "hits", *measures)
    by_point = {
        index: [each for at, _, each in done if at == index] for index in sorted({at for at, _, _ in done})
    }
    table = ResultTable(columns, [_row(points[index], runs, measures) for index, runs in by_point.items()])
    values = ResultTable(
        ("run", *columns), [(run, *_row(points[at], [each], measures)) for at, run, each in done]
    )
    best = max(table.records(), key=lambda record: float(record["bits_per_minute"] or 0))
    advice = " ".join(f"{name}={best[name]}" for name in points[0])
    notes = [f"The highest bit rate came with {advice}. As the best of many, its figure is flattering.", note]
    with styled():
        return Evaluation(_figure(table, list(points[0]), best), table, values, notes, problems)


def _row(point: Point, runs: list[Outcome], measures: Sequence[str]) -> list[Cell]:
    counts = (sum(each[name] for each in runs) for name in ("trials", "hits"))
    return [*point.values(), *counts, *(float(np.mean([each[name] for each in runs])) for name in measures)]


def _figure(table: ResultTable, names: list[str], best: dict[str, Cell]) -> Figure:
    """For each parameter, a line through the best combination; the others are dots."""
    figure = new_figure(4.4, min(10.0, 2.5 + 3 * len(names)))
    grid = figure.subplots(2, len(names), squeeze=False, sharex="col", sharey="row")
    records = table.records()
    for every, (measure, unit) in zip(
        grid, (("accuracy", "Accuracy"), ("bits_per_minute", "Bits/min")), strict=True
    ):
        for axes, name in zip(every, names, strict=True):
            line = [
                each
                for each in records
                if all(each[other] == best[other] for other in names if other != name)
            ]
            line.sort(key=lambda each: each[name])  # type: ignore[arg-type, return-value]
            for some, style, shade in ((records, ".", FAINT), (line, "o-", COLOURS[0])):
                axes.plot([each[name] for each in some], [each[measure] for each in some], style, color=shade)
            axes.set(xlabel=label(name), ylabel=unit, xmargin=0.05)
            axes.label_outer()
    if len(names) > 1:
        figure.suptitle(
            "Lines hold the other parameters at their best; dots are the other combinations", weight="normal"
        )
    return figure
