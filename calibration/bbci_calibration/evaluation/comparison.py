"""Comparing methods over recordings and participants."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from bbci_calibration.analyses.drawing import COLOURS, FAINT, INK, draw_legend, label, new_figure, styled
from bbci_calibration.analyses.table import Cell, ResultTable
from bbci_calibration.data.classes import ClassesLike, parse_classes
from bbci_calibration.evaluation.candidates import MethodsLike, parse_methods
from bbci_calibration.evaluation.jobs import EvaluationJob, Outcome, Workers, failures, fingerprint
from bbci_calibration.evaluation.paired import ENOUGH_PARTICIPANTS, holm, paired_test
from bbci_calibration.evaluation.participants import day_of, group_files
from bbci_calibration.evaluation.result import Evaluation
from bbci_calibration.evaluation.scoring import Procedure, scored
from bbci_calibration.training import generic
from bbci_calibration.training.kinds import check_method, find_kind
from bbci_calibration.training.trainer import TrainingSettings
from bbci_calibration.validation.folds import FOLDS
from bbci_calibration.validation.schemes import SCHEMES
from bbci_online.decoding.shaping import Tuning
from bbci_online.errors import BbciError, unknown
from bbci_online.settings import declared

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
    markers: Sequence[str] | None = None,
    workers: Workers | None = None,
    adapt: str | None = None,
) -> Evaluation:
    """Validate each method on each participant, as `bbci evaluate` does.

    Parameters
    ----------
    files
        Recordings in the order of time, or a mapping from each participant to theirs.
    classes
        As in `"left=T1,right=T2"`, or a mapping from names to labels. By default the paradigm's own.
    methods
        As in `"csp,fbcsp"`, or a mapping from titles to methods. These may be paired with a classifier.
    paradigm
        The kind of training.
    validation
        `chronological`, `forward`, `runs`, `days`, `people`, `kfold` or `loo`.
    folds
        How many, for `chronological` and `kfold`.
    window_ms
        The milliseconds of signal behind each output. By default the paradigm's own.
    stream, channels, markers
        As `read_recording` takes them.
    workers
        Where the jobs run. By default on all cores, with nothing kept.
    adapt
        `off`, `bias` or `supervised`: how imagery models adapt to the tested trials, each after it is scored.
        By default only `generic` and `coadaptive` do.

    Returns
    -------
    Evaluation
        A `figure`, the `table` of results, the `values` behind it, `notes`, and `problems`.
    """
    kind, cues = find_kind(paradigm), None if classes is None else parse_classes(classes)
    if validation not in SCHEMES:
        raise unknown("validation", validation, SCHEMES)
    if not 2 <= folds <= 1000:
        raise BbciError("--folds must be from 2 to 1000.")
    reading = {"stream": stream, "channels": channels, "markers": markers}
    if adapt is not None:
        declared(Tuning)["adapt"].check(adapt)
        if paradigm != "imagery":
            raise BbciError(f"--adapt does not apply to the paradigm {paradigm}. Leave it out.")
    settings = TrainingSettings(window_ms=window_ms)
    procedure = Procedure(cues, paradigm, validation, folds, settings, reading, adapt)
    candidates = parse_methods(kind.load().compared if methods is None else methods)
    for variants in candidates.values():
        if paradigm != "imagery" or [variant[1:] for variant in variants] != [(generic.METHOD, None)]:
            for variant in variants:
                check_method(variant.method, paradigm)
    groups = files if isinstance(files, Mapping) else group_files(files)
    paths = {name: [Path(each).resolve() for each in group] for name, group in groups.items()}
    if not paths or not all(paths.values()):
        raise BbciError("There is no recording to evaluate. Name one or more.")
    contents = {name: list(map(fingerprint, group)) for name, group in paths.items()}
    pairs = list(product(paths, candidates))
    others = {name: [other for other in paths if other != name and validation == "people"] for name in paths}
    jobs = [
        EvaluationJob(
            f"{method} on {name}",
            (
                [contents[whose] for whose in (name, *others[name])],
                [day_of(path) for path in paths[name]] if validation == "days" else None,
                candidates[method],
                repr(procedure),
            ),
            partial(
                scored,
                paths[name],
                candidates[method],
                procedure,
                [path for other in others[name] for path in paths[other]],
            ),
        )
        for name, method in pairs
    ]
    outcomes = (workers or Workers()).run(jobs)
    problems = failures(jobs, outcomes)
    results: Results = {method: {} for method in candidates}
    for (name, method), outcome in zip(pairs, outcomes, strict=True):
        if "error" not in outcome:
            results[method][name] = outcome
    return _summarized({method: each for method, each in results.items() if each}, problems)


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
    table = ResultTable(("method", "participants", *MEASURES, "gain", "p"), rows)
    return Evaluation(
        figure, table, ResultTable(("method", "participant", *columns, "chosen"), values), notes, problems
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
