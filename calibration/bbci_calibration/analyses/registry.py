"""Every analysis by name, and the way from recordings to its result."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

from bbci_calibration.analyses import desynchronization, differences, projections
from bbci_calibration.analyses.drawing import Span, styled
from bbci_calibration.analyses.panels import SCORES
from bbci_calibration.analyses.references import REFERENCES, reference_for_rhythms
from bbci_calibration.analyses.responses import Responses, cut_responses, outliers
from bbci_calibration.analyses.result import AnalysisResult, Options
from bbci_calibration.data.classes import Classes, ClassesLike, find_classes
from bbci_calibration.data.order import order_fault
from bbci_calibration.data.quality import Names
from bbci_calibration.data.signals import Signals
from bbci_calibration.training.kinds import training_kinds
from bbci_calibration.training.pipeline import RecordingsLike, loaded
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError, explained_by, unknown


class Analysis(NamedTuple):
    title: str
    run: Callable[[Responses, Options], AnalysisResult]
    defaults: Options
    margin: float = 1.0  # the filter passes this many times the band, either way


_EVOKED = Options(span_s=(-0.2, 0.8), band_hz=(1.0, 24.0), interval_s=(0.3, 0.4))
_RHYTHM = Options(span_s=(-1.0, 4.0), band_hz=(8.0, 13.0), interval_s=(0.5, 3.5))
_LOCAL = replace(_RHYTHM, reference=None)
ANALYSES = {
    "erp": Analysis("Averaged potentials", differences.averages, _EVOKED),
    "spectra": Analysis("Spectra", differences.class_spectra, replace(_LOCAL, band_hz=(3.0, 40.0)), 3.0),
    "erd": Analysis("Event-related desynchronization", desynchronization.averaged, _LOCAL),
    "conditional-erd": Analysis("Conditional ERD", desynchronization.conditional, _LOCAL),
    "source-projection": Analysis("CSP source projection", projections.source_projection, _RHYTHM),
    "difference": Analysis("Evoked difference", projections.difference, _EVOKED),
    "max-power": Analysis("Maximum power", projections.strongest, _EVOKED),
    "power-ratio": Analysis("Maximum power ratio", projections.ratio, _RHYTHM),
    "logistic": Analysis("Penalized logistic regression", projections.logistic, _EVOKED),
    "az": Analysis("Az over time", differences.discrimination, _EVOKED),
    "erp-ica": Analysis("ERP-regularized ICA", projections.regularized, _EVOKED),
    "tdsep": Analysis("TDSEP", projections.decorrelated, _EVOKED),
    "ica": Analysis("FastICA", projections.independent, _EVOKED),
    "pca": Analysis("Principal components", projections.principal, _EVOKED),
}
NEED_NO_EVENTS = ("spectra", "tdsep", "ica", "pca")
MAX_SPAN_S = 60.0
MIN_SPAN_S = 0.02
MAX_SHOWN = 8
MAX_PERMUTATIONS = 10_000
_STRETCHES = "stretches"


def analyze(
    name: str,
    recordings: RecordingsLike,
    classes: ClassesLike | None = None,
    *,
    bad: Names | None = None,
    eyes: Recording | str | Path | None = None,
    **options: Any,
) -> AnalysisResult:
    """Run an analysis, as `bbci analyze` does.

    Parameters
    ----------
    name
        Such as `erp`, `spectra` or `erd`.
    recordings
        One or more recordings or files, in the order of time.
    classes
        As in `"left=T1,right=T2"`, or a mapping from names to labels. By default those of our calibrations.
    bad
        Names of channels to leave out.
    eyes
        An eye calibration. Blinks and eye movements are then subtracted.
    **options
        `span_s`, `interval_s` and `baseline_s` (start and end in seconds from the marker), `band_hz`,
        `reference`, `show`, `score` and `permutations`, as the flags of those names.

    Returns
    -------
    AnalysisResult
        A `figure`, the `table` that sums it up, the `values` behind it, and `notes`.
    """
    analysis, chosen = find_analysis(name, options)
    if not (given := loaded(recordings)):
        raise BbciError("There is no recording to analyze. Name one or more.")
    checking: dict[str, Any] = {"bad": bad, "eyes": loaded(eyes)[0] if eyes else None}
    with explained_by(warning for recording in given for warning in recording.warnings):
        signals = Signals(given, **checking)
        usual = _usual_classes(signals)
        if classes is None and name in NEED_NO_EVENTS and not len(signals.markers(usual).labels):
            signals, classes = (
                Signals([_tiled(each, chosen.span_s) for each in given], **checking),
                _STRETCHES,
            )
            chosen = replace(chosen, interval_s=chosen.span_s)
        found = find_classes(signals.recordings, classes, usual, least=1)
        chosen = replace(chosen, reference=chosen.reference or reference_for_rhythms(signals.channels))
        passed_hz = chosen.band_hz[0] / analysis.margin, chosen.band_hz[1] * analysis.margin
        responses, notes = _responses(signals, found, replace(chosen, band_hz=passed_hz))
    with styled():
        result = analysis.run(responses, chosen)
        reference = "" if chosen.reference == "none" else f", {chosen.reference} reference"
        result.figure.suptitle(
            f"{analysis.title}, {chosen.band_hz[0]:g} to {chosen.band_hz[1]:g} Hz{reference}"
        )
    return result._replace(notes=(*notes, *result.notes))


def find_analysis(name: str, options: Mapping[str, Any]) -> tuple[Analysis, Options]:
    """An analysis with its options checked. Those that are None keep their defaults."""
    if name not in ANALYSES:
        raise unknown("analysis", name, ANALYSES)
    known = [each.name for each in fields(Options)]
    if foreign := [each for each in options if each not in known]:
        raise unknown("option", foreign[0], known)
    chosen = replace(
        ANALYSES[name].defaults, **{key: each for key, each in options.items() if each is not None}
    )
    first, last = chosen.span_s
    if not -MAX_SPAN_S <= first < last <= MAX_SPAN_S:
        raise BbciError(f"--span takes a start and a later end, within {MAX_SPAN_S:g} s of the marker.")
    if options.get("interval_s") is None and not first <= chosen.interval_s[0] < chosen.interval_s[1] <= last:
        chosen = replace(chosen, interval_s=(chosen.baseline[1], last))
    for flag, (start, stop) in (("--baseline", chosen.baseline), ("--interval", chosen.interval_s)):
        if not (first <= start and stop <= last and stop - start >= MIN_SPAN_S):
            raise BbciError(
                f"{flag} must last {MIN_SPAN_S:g} s or more, inside the span from {first:g} to {last:g} s. "
                "Change it, or widen --span."
            )
    if not 0.01 <= chosen.band_hz[0] <= chosen.band_hz[1] - 1:
        raise BbciError("--band takes two frequencies from 0.01 Hz up, and 1 Hz or more apart, as in 8,13.")
    if len(chosen.show) > MAX_SHOWN:
        raise BbciError(f"--show takes at most {MAX_SHOWN} channels. --csv writes them all.")
    if chosen.permutations > MAX_PERMUTATIONS:
        raise BbciError(f"--permutations takes at most {MAX_PERMUTATIONS}.")
    for what, value, choices in (
        ("reference", chosen.reference, REFERENCES),
        ("score", chosen.score, SCORES),
    ):
        if value and value not in choices:
            raise unknown(what, value, choices)
    return ANALYSES[name], chosen


def _usual_classes(signals: Signals) -> Classes:
    """Those of every calibration. Where two kinds share the name of a class, it has the markers of both."""
    usual: Classes = {}
    for kind in training_kinds().values():
        for name, cues in kind.load().usual_classes(signals).items() if kind.calibration else ():
            usual[name] = (*usual.get(name, ()), *cues)
    return usual


def _tiled(recording: Recording, span_s: Span) -> Recording:
    """With markers that cut all of it into trials, end to end."""
    start, stop = (round(time_s * recording.rate_hz) for time_s in span_s)
    samples = range(-start, len(recording.signal) - stop + 1, max(1, stop - start))
    return replace(recording, markers=tuple(Marker(sample, _STRETCHES) for sample in samples))


def _responses(signals: Signals, classes: Classes, options: Options) -> tuple[Responses, list[str]]:
    """The trials to analyze, and in words what was left out."""
    cut, broken = cut_responses(signals, classes, options.span_s, options.band_hz)
    responses = cut.pick(~outliers(cut.data))
    reference = REFERENCES[options.reference or "none"](cut.channels)
    if not reference.any():
        raise BbciError("A single channel has no others to refer to. Use --reference none.")
    counts = ", ".join(f"{len(each)} {name}" for name, each in responses.by_class(responses.data))
    lost = f"{len(cut.data) - len(responses.data)} with artifacts, {len(broken)} incomplete"
    notes = [f"Trials: {counts}. Left out: {lost}."]
    notes += signals.warnings(classes, broken)
    at, labels, _ = signals.markers(classes)
    if fault := order_fault(labels, at.runs, list(classes)):
        notes.append(fault.warning)
    return replace(responses, data=reference.T @ responses.data), notes
