"""One output in one run: its classifier, adaptation and shaping."""

import numpy as np

from bbci_online.decoding.adaptation import Adapter
from bbci_online.decoding.features import Feature
from bbci_online.decoding.model import Model, Output
from bbci_online.decoding.shaping import Shaper, Tuning
from bbci_online.decoding.windows import Window
from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError

_MAX_RAW = 1e30


class Readout:
    def __init__(self, model: Model, output: Output) -> None:
        features = [model.features[name] for name in output.features]
        resizable = [feature for feature in features if feature.resizable and not output.trigger]
        self.output = output
        self.is_resizable = bool(resizable)
        self.trained_window_ms = (resizable or features)[0].window_ms
        self.tuning = Tuning(window_ms=self.trained_window_ms)
        self.scorer = output.classifier.start()
        self.adapter = Adapter(model, output, self.scorer)
        self.shaper = Shaper()
        self.windows: list[Window] = []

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
        self.adapter.observe(vector)
        return raw, self.shaper.step(raw, self.tuning)

    def mark(self, label: str, age_s: float) -> None:
        self.scorer.mark(label, age_s)
        self.adapter.mark(label, age_s, self.tuning)
