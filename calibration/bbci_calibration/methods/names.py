"""Methods by name. Words joined by `+` name the parts, as in `csp+slow+meta` or `fbcsp+svm`."""

from typing import Any

from sklearn.base import clone

from bbci_calibration.methods import classifiers
from bbci_calibration.methods.classifiers import Learner
from bbci_calibration.methods.csp import FILTER_BANK, Csp, InvariantCsp
from bbci_calibration.methods.fixed import DERIVATIONS, Derivation, MovementPotentials, Riemann, Slow
from bbci_calibration.methods.focal import FocalCsp
from bbci_calibration.methods.front import Front
from bbci_calibration.methods.method import CHOICES, Method
from bbci_calibration.methods.multiclass import Opt, OptE, Sim
from bbci_calibration.methods.recipe import Recipe
from bbci_calibration.methods.spectral import Cssp, Csssp, SpecCsp
from bbci_online.errors import BbciError, unknown
from bbci_online.plugins import load_plugins

AUTO = Method((FocalCsp(), Slow()), "meta", scheme="in")
PARTS: dict[str, Front | Learner] = {
    "csp": Csp(),
    "rcsp": Csp(ridge=0.01),
    "fbcsp": Csp(FILTER_BANK, per_class=2),
    "icsp": InvariantCsp(),
    "focal": FocalCsp(),
    "blankertz": Recipe(),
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
    "lda": classifiers.Lda(shrinkage=0.0),
    "slda": classifiers.Lda(),
    "qda": classifiers.Rda(pooling=0.0, shrinkage=0.0),
    "rda": classifiers.Rda(),
    "logistic": classifiers.logistic(),
    "svm": classifiers.svm(),
    "lpm": classifiers.Lpm(),
}
_SETTINGS = {word: name for name, words in CHOICES.items() for word in words}
METHODS = ("auto", *PARTS, *CHOICES["combination"], *CHOICES["scheme"])


def find_method(name: str) -> Method:
    """Parts that are not named are those of `auto` if that is the first word, and otherwise those of `csp`.

    A combination by itself joins `csp` and `slow`.
    """
    parts = PARTS | _plugged_in()
    words = name.lower().split("+")
    base = AUTO if words[0] == "auto" else None
    fronts, given = [], dict[str, Any]()
    for word in words[1:] if base else words:
        if word not in parts and word not in _SETTINGS:
            raise unknown("method", word, ["auto", *parts, *_SETTINGS])
        if isinstance(part := parts.get(word, word), Front):
            fronts.append(part)
        elif given.setdefault(role := _SETTINGS.get(word, "learner"), part) != part:
            raise BbciError(f"The method {name[:60]!r} names more than one {role}. Keep one.")
    if base:
        given["fronts"] = (*base.fronts, *fronts)
    else:
        given["fronts"] = tuple(fronts) or ((Csp(), Slow()) if "combination" in given else (Csp(),))
    method: Method = clone(clone(base or Method(())).set_params(**given))
    method.check()
    return method


def check_method(name: str) -> None:
    find_method(name)


def _plugged_in() -> dict[str, Front | Learner]:
    """A plug-in names its front ends, learners and scikit-learn classifiers in the dict `METHODS`."""
    named = {name: part for plugin in load_plugins() for name, part in getattr(plugin, "METHODS", {}).items()}
    return {
        name.lower(): part if isinstance(part, Front) else classifiers.as_learner(part)
        for name, part in named.items()
    }
