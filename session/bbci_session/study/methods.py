"""A paragraph of methods, from what the recordings say. What they cannot say stands in brackets."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean

from bbci_session.study.amplifiers import SIMULATOR
from bbci_session.study.runs import MISSING, UNREADABLE, Study, StudyRun, grouped
from bbci_session.study.tables import number
from bbci_session.study.wording import counted, listed, mean_percent, spanned

_STAGES = {
    "band_power": "log band power",
    "tangent_space": "covariances in the tangent space",
    "level": "the signal's level",
    "potentials": "mean potentials",
    "erp_covariance": "covariances of event-related potentials",
    "linear": "a linear classifier",
    "discriminant": "linear discriminant analysis",
    "quadratic": "a quadratic classifier",
    "accumulator": "an accumulator of evidence",
}
_FATES = {
    "aborted": "aborted",
    "interrupted": "interrupted",
    MISSING: "missing",
    UNREADABLE: "unreadable",
}


def methods_paragraph(study: Study, *, reference: str | None = None) -> str:
    """It describes the included runs, and counts the others."""
    runs = study.included
    feedback = [run for run in runs if run.kind == "feedback"]
    parts = (
        _participants(study),
        _recording(runs, reference),
        _calibration([run for run in runs if run.kind != "feedback"]),
        _models(feedback),
        _feedback(feedback),
        _conditions(feedback),
        _exclusions(study),
        _scoring(study),
    )
    return " ".join(sentence for part in parts for sentence in part)


def _participants(study: Study) -> Iterator[str]:
    days = grouped(study.days, lambda day: day.index.participant)
    simulated = {run.participant for run in study.runs if run.contents.amplifier == SIMULATOR}
    is_simulated, each = len(simulated) == len(days), " each" if len(days) > 1 else ""
    who = counted(len(days), "simulated participant" if is_simulated else "participant")
    asked = "" if is_simulated else " [age, sex, consent and ethics approval]"
    yield f"{who}{asked} took part on {spanned(map(len, days.values()), 'day')}{each}."
    if simulated and not is_simulated:
        yield f"The EEG of {len(simulated)} of them was simulated, in some runs or all."


def _recording(runs: Sequence[StudyRun], reference: str | None) -> Iterator[str]:
    if not runs:
        return
    every = [run.contents for run in runs]
    amplifiers = listed((contents.amplifier or "[amplifier]" for contents in every), "or")
    rates = listed((f"{rate:g}" for rate in sorted({contents.rate_hz for contents in every})), "or")
    against = "" if amplifiers == SIMULATOR else f", against {reference or '[reference]'}"
    yield (
        f"EEG was recorded from {spanned((contents.channels for contents in every), 'channel')} "
        f"at {rates} Hz ({amplifiers}){against}, with {listed(contents.software for contents in every)}."
    )


def _each_day(runs: Sequence[StudyRun]) -> str:
    """As in "2 runs of 20 trials on each of 6 days"."""
    days = grouped(runs, lambda run: run.day)
    trials = [sum(trial.is_whole for trial in run.contents.trials) for run in runs]
    seconds = (round(run.contents.duration_s) for run in runs)
    length = spanned(trials, "trial") if all(trials) else f"{spanned(seconds)} s"
    when = f"each of {len(days)} recording days" if len(days) > 1 else "1 recording day"
    return f"{spanned(map(len, days.values()), 'run')} of {length} on {when}"


def _calibration(runs: Sequence[StudyRun]) -> Iterator[str]:
    for (kind, game), own in grouped(runs, lambda run: (run.kind, run.game)).items():
        if kind == "rest":
            eyes = listed((str(run.contents.settings.get("eyes", "")) for run in own), "or")
            yield f"Rest was recorded with eyes {eyes}, in {_each_day(own)}."
            continue
        trials = [trial for run in own for trial in run.contents.trials]
        classes = sorted({trial.target for trial in trials if trial.target})
        cues = [cue_s for run in own if (cue_s := number(run.contents.settings.get("cue_s")))]
        details = f", with the classes {listed(classes)}" if classes else ""
        details += f" and cues of {spanned(cues)} s" if cues and classes else ""
        yield f"Calibration ({game or 'another program'}) had {_each_day(own)}{details}."


def _models(runs: Sequence[StudyRun]) -> Iterator[str]:
    decoded = [run for run in runs if run.contents.training is not None]
    groups = grouped(decoded, lambda run: str((run.contents.training or {}).get("method", "unnamed")))
    for method, own in groups.items():
        stages = listed(_STAGES.get(kind, kind) for run in own for kind in run.contents.stages)
        windows = [ms for run in own if (ms := number(run.contents.params.get("window_ms")))]
        steps = [round(ms, 1) for run in own if (ms := run.contents.step_ms)]
        timing = f", on windows of {spanned(windows)} ms" if windows else ""
        timing += f", with an output every {spanned(steps)} ms" if steps else ""
        where = f" in {counted(len(own), 'run')}" if len(groups) > 1 else ""
        yield f'EEG was decoded{where} by the method "{method}" ({stages}){timing}.'
    accuracies = (
        {share for run in own if (share := number((run.contents.training or {}).get("accuracy"))) is not None}
        for own in grouped(decoded, lambda run: run.participant).values()
    )
    if means := [fmean(shares) for shares in accuracies if shares]:
        yield f"The models' cross-validated accuracy in training was {mean_percent(means)}."


def _feedback(runs: Sequence[StudyRun]) -> Iterator[str]:
    for game, own in grouped(runs, lambda run: run.game).items():
        yield f"Feedback ({game or 'another program'}) had {_each_day(own)}."
    modes: Counter[str] = Counter()
    for run in runs:
        values = (run.contents.params, *run.contents.changes)
        modes.update(
            {str(value) for part in values for name, value in part.items() if _is_adapt(name)} - {"off"}
        )
    if modes:
        counts = (f'"{mode}" in {counted(count, "run")}' for mode, count in modes.items())
        yield f"The classifier adapted during feedback, with the mode {listed(counts)}."
    if tuned := [run for run in runs if run.contents.changes]:
        names = sorted({name for run in tuned for changes in run.contents.changes for name in changes})
        yield f"The operator changed parameters ({', '.join(names)}) during {counted(len(tuned), 'run')}."


def _is_adapt(name: str) -> bool:
    return name.rpartition(".")[2] == "adapt"


def _conditions(runs: Sequence[StudyRun]) -> Iterator[str]:
    if conditions := sorted({run.condition for run in runs if run.condition}):
        orders = Counter(
            ", ".join(day.index.order) for day in {run.day: 0 for run in runs} if day.index.order
        )
        told = "; ".join(f"{order} on {counted(count, 'day')}" for order, count in sorted(orders.items()))
        order = f", in counterbalanced order ({told})" if len(orders) > 1 else ""
        were = "conditions were" if len(conditions) > 1 else "condition was"
        yield f"The {were} {listed(conditions)}{order}."
    if sham := sum(bool(run.sham) for run in runs):
        yield f"In {counted(sham, 'run')} the feedback was sham: it followed the control of another run."


def _exclusions(study: Study) -> Iterator[str]:
    others = [run for run in study.runs if not run.is_included]
    if not others:
        yield (
            f"All {counted(len(study.runs), 'run')} were included."
            if len(study.runs) > 1
            else "It was included."
        )
        return
    fates = Counter(
        listed(filter(None, (_FATES.get(run.status), "redone" if run.redone_by else None))) or "not completed"
        for run in others
    )
    reasons = ", ".join(f"{count} {fate}" for fate, count in fates.items())
    were = "was" if len(others) == 1 else "were"
    yield f"Of {counted(len(study.runs), 'run')}, {len(others)} {were} excluded ({reasons})."


def _scoring(study: Study) -> Iterator[str]:
    if not (runs := study.scored):
        return
    yield "Accuracy is the share of hits among the scored trials, and a timeout counts as an error."
    if cut := sum(not trial.is_whole for run in runs for trial in run.contents.trials):
        yield f"Trials that an outage or a crash cut short were not scored (n = {cut})."
    if any(run.contents.chance for run in runs):
        yield "The chance bound is the 95th percentile of the binomial distribution for that many trials."
