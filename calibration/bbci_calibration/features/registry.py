"""Every feature extractor by name. A plug-in adds its own in the dict `METHODS`."""

from typing import Any

from bbci_calibration.features.blankertz import BlankertzCsp
from bbci_calibration.features.csp import FILTER_BANK, Csp, InvariantCsp
from bbci_calibration.features.events import EventExtractor, IntervalMeans, Readiness, Rhythm, Xdawn
from bbci_calibration.features.extractor import FeatureExtractor
from bbci_calibration.features.fixed import DERIVATIONS, Derivation, MovementPotentials, Riemann, Slow
from bbci_calibration.features.focal import FocalCsp
from bbci_calibration.features.multiclass import Opt, OptE, Sim
from bbci_calibration.features.spectral import Cssp, Csssp, SpecCsp
from bbci_online.plugins import load_plugins

# By what they read: cued trials, the window after a stimulus, or that before a key press.
FEATURES: dict[str, dict[str, Any]] = {
    "imagery": {
        "csp": Csp(),
        "rcsp": Csp(ridge=0.01),
        "fbcsp": Csp(FILTER_BANK, per_class=2),
        "icsp": InvariantCsp(),
        "focal": FocalCsp(),
        "blankertz": BlankertzCsp(),
        "cssp": Cssp(),
        "csssp": Csssp(),
        "spec-csp": SpecCsp(),
        "riemann": Riemann(),
        **{name: Derivation(name) for name in DERIVATIONS},
        "slow": Slow(),
        "mrp": MovementPotentials(),
        "sim": Sim(),
        "opt": Opt(),
        "opte": OptE(),
    },
    "erp": {"means": IntervalMeans, "xdawn": Xdawn},
    "selfpaced": {"slow": Readiness, "csp": Rhythm},
}


def registered(reads: str | None) -> dict[str, Any]:
    """The extractors of one key of `FEATURES`, with those of plug-ins. None gives plug-ins' classifiers."""
    added = {name: part for plugin in load_plugins() for name, part in getattr(plugin, "METHODS", {}).items()}
    own = {name.lower(): part for name, part in added.items() if _reads(part) == reads}
    return FEATURES.get(reads or "", {}) | own


def _reads(part: object) -> str | None:
    if isinstance(part, type) and issubclass(part, EventExtractor):
        return part.reads
    return "imagery" if isinstance(part, FeatureExtractor) else None
