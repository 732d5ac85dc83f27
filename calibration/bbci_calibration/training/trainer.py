"""What a kind of training says for itself: how it cuts trials, and what it fits."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic

import numpy as np

from bbci_calibration.data.classes import EXAMPLE, Classes
from bbci_calibration.data.epochs import Band
from bbci_calibration.data.events import MIN_TRIALS, Events, check_enough
from bbci_calibration.data.order import OrderFault, order_fault
from bbci_calibration.data.signals import Signals
from bbci_calibration.progress import Progress, silent
from bbci_calibration.training.result import Details, Training
from bbci_calibration.validation.estimate import Estimate, decisions, estimate, untested
from bbci_calibration.validation.folds import FOLDS, Folds, chronological_folds, inside
from bbci_calibration.validation.loop import CrossValidation, Fitted, cross_validate
from bbci_online.decoding.features import MAX_WINDOW_MS, Feature
from bbci_online.decoding.model import MAX_STEP, STEP_MS, Model, Output, default_step
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError, unknown

MAX_STEP_MS = 1000.0
SHOWN_RATE_HZ = 200.0  # epochs for the report are thinned to no less than this


@dataclass(frozen=True)
class TrainingSettings:
    """What the user asked for, whatever the kind.

    Parameters
    ----------
    method
        The name of the features and the classifier.
    window_ms, step_ms
        The signal behind each output, and the time between outputs, in milliseconds. None is the kind's own.
    band
        The lower and upper edge in Hz. None is the method's own.
    has_named_classes, has_named_channels
        Whether the user gave `--classes`, and `--use`.
    """

    method: str = "auto"
    window_ms: float | None = None
    step_ms: float = STEP_MS
    band: Band | None = None
    has_named_classes: bool = True
    has_named_channels: bool = False

    def __post_init__(self) -> None:
        if self.window_ms is not None and not 0 < self.window_ms <= MAX_WINDOW_MS:
            raise BbciError(f"--window must be more than 0 and at most {MAX_WINDOW_MS:g} ms.")
        if not 0 < self.step_ms <= MAX_STEP_MS:
            raise BbciError(f"--step must be more than 0 and at most {MAX_STEP_MS:g} ms.")
        if self.band is not None and not (len(self.band) == 2 and 0.01 <= self.band[0] <= self.band[1] - 1):
            raise BbciError(
                "--band takes two frequencies from 0.01 Hz up, and 1 Hz or more apart, as in 8,13."
            )


@dataclass(frozen=True, eq=False)
class Validation(Generic[Fitted]):
    """The outputs for trials that were left out of all learning and choosing."""

    folds: CrossValidation[Fitted]
    rows: Integers  # the trials that count: those of a class that their own fold kept
    labels: Integers  # of those, among the classes that the fold kept
    scores: Floats  # (trials, windows, outputs)
    estimate: Estimate

    def rescored(self, score: Callable[[Fitted, Integers], Floats]) -> Floats:
        """For each of `rows`, what `score(fitted, rows)` gives in the fold that did not learn from it."""
        return self.folds.held_out(score)[np.isin(self.folds.rows, self.rows)]


class Trainer(Generic[Fitted]):
    """One kind of training, on one participant's recordings. `train` and `evaluate` do all else.

    A subclass cuts its trials in its constructor, which takes `signals`, `classes`, `settings` and its own
    options, and then calls this one. It writes `fit`, `scores` and `model`.

    Parameters
    ----------
    signals
        The checked recordings.
    classes
        Each with the labels of its markers.
    settings
        The `method`, `window_ms`, `step_ms` and `band` that the user asked for.
    events
        The trials, from `signals.events`. Their indices are the `rows` of the methods below.
    span
        The first sample that the model reads, and the one after its last, counted from a trial's marker.

    Attributes
    ----------
    compared
        The methods that `bbci evaluate` compares by default.
    example
        Of `--classes`, for messages.
    view
        What the report plots: `rhythms`, `evoked` or `readiness` potentials, `flicker`, or `blocks`.
    keeps_noisy
        As in `Signals`.
    least_trials
        Of each class. With fewer, training is refused.
    labels, runs : (trials,)
        Each trial's class and recording. The recordings of earlier days are negative.
    """

    compared: ClassVar[str] = "auto"
    example: ClassVar[str] = EXAMPLE
    view: ClassVar[str] = "rhythms"
    keeps_noisy: ClassVar[bool] = False
    least_trials: ClassVar[int] = MIN_TRIALS

    def __init__(
        self,
        signals: Signals,
        classes: Classes,
        settings: TrainingSettings,
        events: Events,
        span: tuple[int, int],
    ) -> None:
        self.signals, self.classes, self.settings, self.events = signals, classes, settings, events
        self.span, self.labels, self.runs = span, events.labels, events.at.runs - signals.earlier
        self.step = default_step(signals.rate_hz, settings.step_ms)
        if self.step > MAX_STEP:
            raise BbciError(f"A step holds {MAX_STEP} samples at most. Shorten --step.")
        check_enough(self.labels[self.runs >= 0], classes, events.left_out, self.least_trials)

    @classmethod
    def check_method(cls, method: str) -> None:
        """Refuse a method that this kind does not have.

        Parameters
        ----------
        method
            Its name. By default, those of `compared` are all that there are.
        """
        if method not in (known := dict.fromkeys(["auto", *cls.compared.split(",")])):
            raise unknown("method", method, known)

    @classmethod
    def usual_classes(cls, signals: Signals) -> Classes:
        """The classes to look for if the user names none, each with the labels of its markers.

        Parameters
        ----------
        signals
            The checked recordings.
        """
        return {}

    @classmethod
    def marked(cls, recording: Recording, classes: Classes) -> Recording:
        """The recording with any markers that this kind infers. By default it infers none.

        Parameters
        ----------
        recording
            As it was read.
        classes
            Those that the user named.
        """
        return recording

    def fit(self, rows: Integers, method: str, classifier: Any = None) -> Fitted:
        """Learn all that depends on labels, thresholds included, from some trials and no others.

        Parameters
        ----------
        rows : (trials,)
            Those trials.
        method
            Its name.
        classifier
            A scikit-learn classifier that `evaluate` tries in place of the method's own.

        Returns
        -------
        object
            Anything that `scores` and `model` understand.
        """
        raise NotImplementedError

    def scores(self, fitted: Fitted, rows: Integers) -> Floats:
        """The raw outputs that `model(fitted)` would give live.

        Parameters
        ----------
        fitted
            From `fit`.
        rows : (trials,)
            The trials to score.

        Returns
        -------
        (trials, windows, outputs)
            Two classes have one output, which is positive for the second. More have one each.
        """
        raise NotImplementedError

    def model(self, fitted: Fitted) -> Model:
        """The model to save. `assembled` helps to build it.

        Parameters
        ----------
        fitted
            From `fit`.
        """
        raise NotImplementedError

    def kept_classes(self, fitted: Fitted) -> tuple[int, ...]:
        """The indices of the classes that a fit tells apart: all, unless it chooses among them.

        Parameters
        ----------
        fitted
            From `fit`.
        """
        return tuple(range(len(self.classes)))

    def folds(self, count: int = FOLDS) -> Folds:
        """Chronological folds, each as (rows to learn from, rows to test). Earlier days are never tested.

        Parameters
        ----------
        count
            How many, at most.
        """
        earlier, today = np.flatnonzero(self.runs < 0), np.flatnonzero(self.runs >= 0)
        folds = inside(today, chronological_folds(self.labels[today], count))
        folds = [(np.concatenate((earlier, learned)), tested) for learned, tested in folds]
        return [fold for fold in folds if len(np.unique(self.labels[fold[0]])) == len(self.classes)]

    def order_fault(self, rows: Integers) -> OrderFault | None:
        """Whether two classes fail to take turns, so that drift could tell them apart.

        Parameters
        ----------
        rows : (trials,)
            The trials to look at.
        """
        return order_fault(self.labels[rows], self.runs[rows], list(self.classes))

    def completed(self, training: Training, fitted: Fitted, validation: Validation[Fitted]) -> Training:
        """The result with what this kind has to add: advice, figures, notes, and details for the report.

        Parameters
        ----------
        training
            The model with its estimate.
        fitted
            From `fit`, on all trials.
        validation
            The `scores` and `labels` of the trials, each from the fold that left it out.
        """
        return training.adding(details=self.details(min(self.span[0], -self.signals.samples(1500))))

    def details(self, start: int) -> Details:
        """The trials as the report shows them.

        Parameters
        ----------
        start
            The first sample shown, counted from the marker.
        """
        signals, stop = self.signals, self.span[1]
        stride = max(1, int(signals.rate_hz / SHOWN_RATE_HZ))
        epochs = signals.epochs(self.events.at, start, stop, stride)
        return Details(
            signal=epochs,
            channels=signals.channels,
            rate_hz=signals.rate_hz / stride,
            start_s=(stop - stride * epochs.shape[-1]) / signals.rate_hz,
            classes=tuple(self.classes),
            labels=self.labels,
            interval_s=(self.span[0] / signals.rate_hz, stop / signals.rate_hz),
            view=self.view,
            left_out=self.events.left_out,
            bad_channels=signals.bad,
        )

    def assembled(self, features: dict[str, Feature], *outputs: Output) -> Model:
        """A model of these classes that reads `signals.channels`.

        Parameters
        ----------
        features
            By name.
        *outputs
            Each names the features that it reads.
        """
        return Model(self.signals.channels, self.signals.rate_hz, self.step, self.classes, features, outputs)


def validate(
    trainer: Trainer[Fitted],
    folds: Folds,
    fit: Callable[[Integers], Fitted],
    progress: Progress = silent,
    score: Callable[[Fitted, Integers], Floats] | None = None,
) -> Validation[Fitted]:
    """Fit each fold by `fit(rows)`, and `score` the trials that it left out."""

    def labels_among_kept(fitted: Fitted, rows: Integers) -> Integers:
        labels = trainer.labels[rows]
        kept = range(len(trainer.classes)) if fitted is None else trainer.kept_classes(fitted)
        return np.where(np.isin(labels, kept), np.searchsorted(kept, labels), -1)

    crossed = cross_validate(folds, fit, progress)
    if len(np.unique(trainer.labels[crossed.rows])) < 2:  # too few trials to leave any out
        none = np.empty(0, int)
        return Validation(crossed, none, none, np.empty((0, 1, 1)), untested(len(trainer.classes)))
    labels = crossed.held_out(labels_among_kept)
    is_kept = labels >= 0
    scores = crossed.held_out(score or trainer.scores)[is_kept]
    rows, labels = crossed.rows[is_kept], labels[is_kept]
    return Validation(crossed, rows, labels, scores, estimate(decisions(scores), labels))
