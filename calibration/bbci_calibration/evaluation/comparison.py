"""Comparing methods over recordings and participants."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from bbci_calibration.analyses.drawing import COLOURS, FAINT, INK, draw_legend, label, new_figure, styled
from bbci_calibration.analyses.table import Cell, Table
from bbci_calibration.evaluation.contenders import MethodsLike, parse_methods
from bbci_calibration.evaluation.datasets import PARADIGMS
from bbci_calibration.evaluation.jobs import Job, Outcome, Workers, failures, fingerprint
from bbci_calibration.evaluation.paired import ENOUGH_PARTICIPANTS, holm, paired_test
from bbci_calibration.evaluation.participants import group_files
from bbci_calibration.evaluation.result import Evaluation
from bbci_calibration.evaluation.schemes import SCHEMES
from bbci_calibration.evaluation.scoring import Procedure, scored
from bbci_calibration.training.classes import ClassesLike, parse_classes
from bbci_calibration.training.validation import FOLDS
from bbci_online.decoding.features import MAX_WINDOW_MS
from bbci_online.errors import BbciError, unknown

Results = dict[str, dict[str, Outcome]]  # by method, then by participant
MEASURES = {"accuracy": "Accuracy", "auc": "AUC", "bits_per_minute": "Bits/min"}


def evaluate(
    files: Sequence[str | Path] | Mapping[str, Sequence[str | Path]],
    classes: ClassesLike | None = None,
    methods: MethodsLike | None = None,
    *,
    paradigm: str = "imagery",
    validation: str = "chronological",
    folds: int = FOLDS,
    window_ms: float | None = None,
    stream: str | None = None,
    channels: Sequence[str] | dict[str, str] | None = None,
    workers: Workers | None = None,
) -> Evaluation:
    """Validate each method on each participant. `files` may map participants to their recordings."""
    cues = None if classes is None else parse_classes(classes)
    procedure = _checked(Procedure(cues, paradigm, validation, folds, window_ms, stream, channels))
    contenders = parse_methods(PARADIGMS[paradigm].methods if methods is None else methods)
    for variant in (each for variants in contenders.values() for each in variants):
        PARADIGMS[paradigm].check_method(variant.method)
    groups = files if isinstance(files, Mapping) else group_files(files)
    paths = {name: [Path(each).resolve() for each in group] for name, group in groups.items()}
    if not paths or not all(paths.values()):
        raise BbciError("There is no recording to evaluate. Name one or more.")
    contents = {name: list(map(fingerprint, group)) for name, group in paths.items()}
    pairs = list(product(paths, contenders))
    jobs = [
        Job(
            f"{method} on {name}",
            (contents[name], contenders[method], repr(procedure)),
            partial(scored, paths[name], contenders[method], procedure),
        )
        for name, method in pairs
    ]
    outcomes = (workers or Workers()).run(jobs)
    problems = failures(jobs, outcomes)
    results: Results = {method: {} for method in contenders}
    for (name, method), outcome in zip(pairs, outcomes, strict=True):
        if "error" not in outcome:
            results[method][name] = outcome
    return _summarized({method: each for method, each in results.items() if each}, problems)


def _checked(procedure: Procedure) -> Procedure:
    if procedure.paradigm not in PARADIGMS:
        raise unknown("paradigm", procedure.paradigm, PARADIGMS)
    if procedure.validation not in SCHEMES:
        raise unknown("validation", procedure.validation, SCHEMES)
    if not 2 <= procedure.folds <= 1000:
        raise BbciError("--folds must be from 2 to 1000.")
    if procedure.window_ms is not None and not 0 < procedure.window_ms <= MAX_WINDOW_MS:
        raise BbciError(f"--window must be more than 0 and at most {MAX_WINDOW_MS:g} ms.")
    return procedure


def _summarized(results: Results, problems: list[str]) -> Evaluation:
    (first, baseline), *others = results.items()
    over_trials = len(baseline) < ENOUGH_PARTICIPANTS
    tests = [paired_test(baseline, each, over_trials=over_trials) for _, each in others]
    verdicts = [(None, None), *zip([gain for gain, _ in tests], holm([p for _, p in tests]), strict=True)]
    rows: list[list[Cell]] = [
        [method, len(own), *(_mean(own, name) for name in MEASURES), *verdict]
        for (method, own), verdict in zip(results.items(), verdicts, strict=True)
    ]
    columns = ("trials", *MEASURES, "chance_bound")
    values = [
        (
            method,
            name,
            *(each[column] for column in columns),
            "; ".join(f"{key} ×{n}" for key, n in each["chosen"].items()),
        )
        for method, own in results.items()
        for name, each in own.items()
    ]
    test = (
        "a paired t-test over trials, which speaks of these participants only"
        if over_trials
        else "Wilcoxon's signed-rank test over participants"
    )
    notes = [f"gain and p are against {first}, by {test}, with Holm's correction."] if others else []
    with styled():
        figure = _figure(results)
    table = Table(("method", "participants", *MEASURES, "gain", "p"), rows)
    return Evaluation(
        figure, table, Table(("method", "participant", *columns, "chosen"), values), notes, problems
    )


def _mean(outcomes: Mapping[str, Outcome], measure: str) -> float:
    return float(np.mean([each[measure] for each in outcomes.values()]))


def _figure(results: Results) -> Figure:
    """A row for each method; a line joins each participant's dots."""
    figure = new_figure(1.3 + 0.4 * len(results))
    every, places = figure.subplots(1, len(MEASURES), sharey=True), range(len(results))
    participants = list(dict.fromkeys(name for own in results.values() for name in own))
    for axes, (measure, title) in zip(every, MEASURES.items(), strict=True):
        dots = [
            [own[name][measure] if name in own else np.nan for name in participants]
            for own in results.values()
        ]
        axes.plot(dots, places, ".-", color=FAINT, linewidth=0.6, alpha=0.7)[0].set_label("a participant")
        axes.plot(
            [_mean(own, measure) for own in results.values()], places, "D", color=COLOURS[0], label="mean"
        )
        axes.set(xlabel=title, xmargin=0.08)
    bound = np.mean([_mean(own, "chance_bound") for own in results.values()])
    every[0].axvline(bound, color=INK, linestyle="--", linewidth=0.8, label="chance bound of one participant")
    every[0].set_yticks(places, map(label, results))
    every[0].set_ylim(len(results) - 0.5, -0.5)
    draw_legend(figure, every[0])
    return figure
