"""The decoder: a pure function of a model, samples and events."""

# So that model files find their kinds.
from bbci_online.decoding import accumulation, correlations, slow  # noqa: F401
from bbci_online.decoding.coadaptation import classifier  # noqa: F401
