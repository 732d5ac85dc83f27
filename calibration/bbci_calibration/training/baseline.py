"""A model for neurofeedback: the power of a band, measured against a short baseline."""

from dataclasses import replace

import numpy as np

from bbci_calibration.data.epochs import QUICK_ORDER, Band, band_pass
from bbci_calibration.data.events import Instants
from bbci_calibration.data.quality import Names
from bbci_calibration.data.rest import marked_rest
from bbci_calibration.data.signals import Signals
from bbci_calibration.training.redundancy import with_covariance
from bbci_calibration.training.trainer import TrainingSettings
from bbci_online.decoding.classifiers import Linear
from bbci_online.decoding.features import BandPower
from bbci_online.decoding.filters import FilterBank
from bbci_online.decoding.model import MAX_STEP, STEP_MS, Model, Output, default_step, window_samples
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError

METHOD = "bandpower"
LEAST_S = 10.0
_HOP_MS = 250.0
_NORMAL_MAD = 0.6745  # the median deviation of a normal distribution


def band_power_model(
    baseline: Recording,
    band: Band,
    use: Names,
    *,
    down: bool = False,
    window_ms: float = 1000.0,
    step_ms: float = STEP_MS,
) -> Model:
    """Make a model whose output is the log power of a band, as `bbci bandpower` does.

    The output is 0 at the baseline's median, and 1 at one of its standard deviations above that.

    Parameters
    ----------
    baseline
        At least 10 s of rest. Only the marked rest counts, if there is one.
    band
        The lower and upper edge in Hz.
    use
        The channels whose log power is averaged: names, or one text with commas.
    down
        Make the output rise as the power falls.
    window_ms, step_ms
        The signal behind each output, and the time between outputs, in milliseconds.
    """
    TrainingSettings(window_ms=window_ms, step_ms=step_ms, band=band)  # checks them
    if not use:
        raise BbciError("Name the channels to read, as in --use O1,O2.")
    signals = Signals([replace(marked_rest(baseline), markers=())], use=use)
    rate_hz, step = signals.rate_hz, min(default_step(signals.rate_hz, step_ms), MAX_STEP)
    if band[1] > 0.45 * rate_hz:
        raise BbciError(f"At {rate_hz:g} Hz, --band must end by {0.45 * rate_hz:g} Hz. Lower it.")
    sos = band_pass(band, rate_hz, QUICK_ORDER)
    feature = BandPower(FilterBank(np.eye(len(signals.channels))[None], sos[None]), window_ms)
    samples = window_samples(feature, window_ms, rate_hz, step)
    ends = np.arange(samples, len(signals.recordings[0].signal) + 1, signals.samples(_HOP_MS))
    stops = Instants(np.zeros_like(ends), ends)
    stops = stops.among(np.flatnonzero(signals.are_whole(stops, samples)))
    if (len(stops.runs) + 1) * _HOP_MS + window_ms < 1000 * LEAST_S:
        raise BbciError(f"{baseline.name} has under {LEAST_S:g} s of usable rest. Record 30 s or more.")
    levels = signals.windows(sos, stops, samples, lambda window: feature.describe(window[None]).mean())
    centre = float(np.median(levels))
    scale = (-1 if down else 1) * _NORMAL_MAD / max(float(np.median(np.abs(levels - centre))), 1e-3)
    classifier = Linear(np.full(len(signals.channels), scale / len(signals.channels)), -scale * centre)
    classes = ("more", "less") if down else ("less", "more")
    record = {
        "method": METHOD,
        "classes": list(classes),
        "band_hz": list(map(float, band)),
        "window_ms": window_ms,
        "baseline_uv": float(np.exp(centre / 2)),
        "warnings": [*baseline.warnings, *signals.warnings({}, ())],
    }
    output = Output("control", classes, ("power",), classifier)
    model = Model(
        signals.channels, rate_hz, step, dict.fromkeys(classes, ()), {"power": feature}, (output,), record
    )
    return with_covariance(model, signals)
