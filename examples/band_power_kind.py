"""A lab's own kind of training: two states, told apart by the alpha power of each channel.

bbci train rest.xdf --plugin band_power_kind.py --paradigm alpha --classes open=1,closed=2
"""

import numpy as np
from scipy.signal import butter

from bbci_calibration import Signals, Trainer, TrainingKind, TrainingSettings
from bbci_calibration.classifiers.learners import Lda, as_learner
from bbci_online import BbciError, Classifier, FilterBank, Model
from bbci_online.decoding.features import BandPower
from bbci_online.decoding.model import Output


class AlphaTrainer(Trainer[Classifier]):
    def __init__(self, signals: Signals, classes: dict, settings: TrainingSettings) -> None:
        """A trial is one window, which starts half a second after its marker."""
        if len(classes) != 2:
            raise BbciError("This paradigm tells two states apart. Name two with --classes.")
        window_ms = settings.window_ms or 2000
        start, stop = signals.samples(500), signals.samples(500 + window_ms)
        super().__init__(signals, classes, settings, signals.events(classes, start, stop), (start, stop))
        sos = butter(4, settings.band or (8, 13), "bandpass", fs=signals.rate_hz, output="sos")
        self.feature = BandPower(FilterBank(np.eye(len(signals.channels))[None], sos[None]), window_ms)
        windows = signals.windows(sos, self.events.at.shifted(stop), stop - start)
        self.vectors = self.feature.describe(windows[:, None, None])  # (trials, 1 window, channels)

    def fit(self, rows: np.ndarray, method: str, classifier: object = None) -> Classifier:
        learner = Lda() if classifier is None else as_learner(classifier)
        return learner.fit(self.vectors[rows], self.labels[rows])

    def scores(self, fitted: Classifier, rows: np.ndarray) -> np.ndarray:
        return fitted.score(self.vectors[rows])[..., None]

    def model(self, fitted: Classifier) -> Model:
        output = Output("control", tuple(self.classes), ("alpha",), fitted)
        return self.assembled({"alpha": self.feature}, output)


KINDS = {"alpha": TrainingKind(AlphaTrainer, ("band",))}
