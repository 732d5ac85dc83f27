"""The decoder: a pure function of a model, samples and events."""

from bbci_online.decoding import accumulation, slow  # noqa: F401  (so that model files find their kinds)
from bbci_online.decoding.coadaptation import classifier  # noqa: F401
