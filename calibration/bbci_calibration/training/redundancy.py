"""How a model's channels vary together, so that the loop can estimate a dead one from the others."""

from dataclasses import replace

import numpy as np

from bbci_calibration.data.signals import Signals
from bbci_online.decoding.filters import causal_filter
from bbci_online.decoding.model import Model
from bbci_online.eeg.channels import normal_name

_PROBES, _PROBE_S, _SETTLING_S = 120, 1.0, 0.5
_KEPT_SHARE = 0.8  # of the probes, the calmest


def with_covariance(model: Model, signals: Signals) -> Model:
    """The model with its channels' covariance in its own bands, each counting alike. No label is used."""
    present = set.intersection(*({*map(normal_name, one.channels)} for one in signals.recordings))
    if len(model.channels) < 3 or not present >= set(map(normal_name, model.channels)):
        return model
    settling = round(_SETTLING_S * model.rate_hz)
    probes = signals.probes(model.channels, _PROBES, settling + round(_PROBE_S * model.rate_hz))
    if not len(probes):
        return model
    bands = {sos.tobytes(): sos for feature in model.features.values() for sos in feature.filters.sos}
    covariance = np.zeros((len(model.channels),) * 2)
    for sos in bands.values():
        filtered = causal_filter(sos, probes, axis=1)[:, settling:]
        filtered -= filtered.mean(axis=1, keepdims=True)
        power = np.einsum("ptc,ptc->p", filtered, filtered)
        calm = filtered[power <= np.quantile(power, _KEPT_SHARE)].reshape(-1, len(covariance))
        covariance += calm.T @ calm / max(np.vdot(calm, calm), 1e-30)
    return replace(model, covariance=covariance)
