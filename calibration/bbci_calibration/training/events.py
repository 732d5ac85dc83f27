"""What the kinds share that read one window at each event."""

from dataclasses import replace
from typing import Any, ClassVar

from bbci_calibration.data.classes import Classes
from bbci_calibration.data.events import Instants
from bbci_calibration.data.signals import Signals
from bbci_calibration.estimators.events import EventDecoder, Summaries
from bbci_calibration.training.result import Training
from bbci_calibration.training.trainer import Trainer, TrainingSettings, Validation
from bbci_online.decoding.classifiers import Linear
from bbci_online.decoding.features import Feature
from bbci_online.decoding.model import Output, Trigger
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.errors import BbciError


class EventWindows:
    """The windows that end at some instants. Each extractor's summaries of them are computed once."""

    def __init__(self, signals: Signals, stops: Instants) -> None:
        self._signals, self._stops = signals, stops
        self._summaries: Summaries = {}

    def summaries(self, decoder: EventDecoder, rows: Integers) -> Summaries:
        """Of the windows `rows`, for a decoder that is prepared."""
        for name, extractor in decoder.extractors_.items():
            if name not in self._summaries:
                cut = extractor.sos, self._stops, extractor.samples, extractor.summarize
                self._summaries[name] = self._signals.windows(*cut)
        return {name: self._summaries[name][rows] for name in decoder.extractors_}

    def fit(self, decoder: EventDecoder, rows: Integers, labels: Integers) -> EventDecoder:
        """A copy of `decoder` that has learned from the windows `rows`. `labels` are those of all windows."""
        fresh = replace(decoder).prepare()
        return fresh.fit_summaries(self.summaries(fresh, rows), labels[rows])

    def scores(self, decoder: EventDecoder, rows: Integers) -> Floats:
        """The raw outputs for the windows `rows`."""
        return decoder.scores(self.summaries(decoder, rows))


class EventTrainer(Trainer[EventDecoder]):
    """Two classes, from the window that ends `stop` samples after each marker.

    A trial also needs whole signal for `margin` samples before its window.
    """

    decoder_class: ClassVar[type[EventDecoder]]
    usual_window_ms: ClassVar[float]
    keeps_noisy = True

    def __init__(
        self, signals: Signals, classes: Classes, settings: TrainingSettings, stop: int, margin: int = 0
    ) -> None:
        if len(classes) != 2:
            raise BbciError(
                f"This paradigm tells two classes apart, not {', '.join(classes)}. Name two, as in "
                f"--classes {self.example}."
            )
        window_ms = settings.window_ms or self.usual_window_ms
        self.template = self.decoder_class(
            signals.rate_hz, settings.method, window_ms, band=settings.band
        ).prepare()
        start = stop - signals.samples(window_ms)
        super().__init__(
            signals, classes, settings, signals.events(classes, start - margin, stop), (start, stop)
        )
        self.windows = EventWindows(signals, self.events.at.shifted(stop))

    @classmethod
    def check_method(cls, method: str) -> None:
        _ = cls.decoder_class(method=method).method_name

    def fit(self, rows: Integers, method: str, classifier: Any = None) -> EventDecoder:
        return self.windows.fit(
            replace(self.template, method=method, classifier=classifier), rows, self.labels
        )

    def scores(self, fitted: EventDecoder, rows: Integers) -> Floats:
        return self.windows.scores(fitted, rows)[:, None, None]

    def completed(
        self, training: Training, fitted: EventDecoder, validation: Validation[EventDecoder]
    ) -> Training:
        return training.adding(method=fitted.method_name)

    def trigger(self, end_ms: float, *live: str) -> Trigger:
        """One that answers the markers that were trained on, and those, `live`, that the games send."""
        cues = [cue for cues in self.classes.values() for cue in cues]
        return Trigger(tuple(dict.fromkeys((*cues, *live))), end_ms)


def live_output(
    decoder: EventDecoder, name: str, classes: tuple[str, ...]
) -> tuple[dict[str, Feature], Output]:
    """A fitted decoder as features by name and an output, whose zero is the decoder's threshold."""
    features = {f"{name}-{extractor}": feature for extractor, feature in decoder.features_.items()}
    assert isinstance(decoder.classifier_, Linear)
    classifier = replace(decoder.classifier_, bias=decoder.classifier_.bias - decoder.threshold_)
    return features, Output(name, classes, tuple(features), classifier)
