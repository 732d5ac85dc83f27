"""One output in one run: its classifier, adaptation and shaping."""

import numpy as np

from bbci_online.decoding.adaptation import PAUSE, RESUME, Adapter, CoAdapter
from bbci_online.decoding.coadaptation.classifier import CoAdaptiveScorer
from bbci_online.decoding.features import Feature
from bbci_online.decoding.model import Model, Output
from bbci_online.decoding.shaping import MAX_INTEGRATION, Shaper, Tuning
from bbci_online.decoding.windows import FeatureWindow
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import normal_label
from bbci_online.errors import BbciError

_MAX_RAW = 1e30


class Readout:
    def __init__(self, model: Model, output: Output, engine_version: int) -> None:
        features = [model.features[name] for name in output.features]
        resizable = [feature for feature in features if feature.resizable and not output.trigger]
        self.output = output
        self.is_resizable = bool(resizable)
        # Successive markers are different events, such as flashes of different rows: their mean says nothing.
        self.integrates = not output.trigger or engine_version < 2
        self._heeds_pauses = engine_version >= 2
        self.trained_window_ms = (resizable or features)[0].window_ms
        self.scorer = scorer = output.classifier.start()
        scorer.begin(model.step_s)
        if isinstance(scorer, CoAdaptiveScorer) and not output.trigger:
            self.adapter: Adapter = CoAdapter(model, output, scorer)
        else:
            self.adapter = Adapter(model, output, scorer)
        adapt = "supervised" if isinstance(self.adapter, CoAdapter) else "off"
        self.tuning = self.defaults = Tuning(window_ms=self.trained_window_ms, adapt=adapt)
        self._has_begun = False
        self.shaper = Shaper(MAX_INTEGRATION if self.integrates else 1)
        self.windows: list[FeatureWindow] = []

    def check(self, tuning: Tuning) -> None:
        """Refuse what this output cannot do."""
        self.adapter.check(tuning)
        if tuning.window_ms != self.trained_window_ms and not self.is_resizable:
            raise BbciError(f"The window of {self.output.name!r} is part of its training. Train again.")

    def window_ms(self, feature: Feature) -> float:
        is_tuned = feature.resizable and self.tuning.window_ms != self.trained_window_ms
        return self.tuning.window_ms if is_tuned else feature.window_ms

    def read(self, vectors: list[Floats]) -> tuple[float, float]:
        """The raw output and the control, given the vector of each feature."""
        vector = vectors[0] if len(vectors) == 1 else np.concatenate(vectors)
        raw = self.scorer.step(vector)
        if not -_MAX_RAW < raw < _MAX_RAW:
            raise ArithmeticError(f"the output {self.output.name} is {raw}")
        self.adapter.observe(vector, raw, self.tuning)
        self._has_begun = True
        return raw, self.shaper.step(raw, self.tuning)

    def skip(self) -> None:
        """A step is not valid."""
        self.shaper.forget()
        if self._heeds_pauses and self._has_begun:
            self.adapter.drop()

    def mark(self, label: str, age_s: float) -> None:
        self.scorer.mark(label, age_s)
        is_of_trial = self.adapter.mark(label, age_s, self.tuning)  # a lab may well call a class "pause"
        if self._heeds_pauses and not is_of_trial and (name := normal_label(label)) in (PAUSE, RESUME):
            self.scorer.pause(name == PAUSE)
            self.adapter.pause(name == PAUSE, age_s)
