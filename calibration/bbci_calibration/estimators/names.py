"""Methods by name. Words joined by `+` name the parts, as in `csp+slow+meta` or `fbcsp+svm`."""

from typing import Any

from sklearn.base import clone

from bbci_calibration.classifiers import learners
from bbci_calibration.classifiers.learners import Learner
from bbci_calibration.data.epochs import Band
from bbci_calibration.estimators.method import CHOICES, Method
from bbci_calibration.features.covariances import MotorCovariances
from bbci_calibration.features.csp import Csp
from bbci_calibration.features.extractor import FeatureExtractor
from bbci_calibration.features.fixed import Slow
from bbci_calibration.features.focal import FocalCsp
from bbci_calibration.features.registry import FEATURES, registered
from bbci_online.errors import BbciError, unknown

AUTO = Method((FocalCsp(), Slow()), "meta", scheme="in")
LEARNERS: dict[str, Learner] = {
    "lda": learners.Lda(shrinkage=0.0),
    "slda": learners.Lda(),
    "mlda": learners.MulticlassLda(),
    "qda": learners.Rda(pooling=0.0, shrinkage=0.0),
    "rda": learners.Rda(),
    "logistic": learners.logistic(),
    "svm": learners.svm(),
    "lpm": learners.Lpm(),
}
_SETTINGS = {word: name for name, words in CHOICES.items() for word in words}
METHODS = ("auto", *FEATURES["imagery"], *LEARNERS, *CHOICES["combination"], *CHOICES["scheme"])


def find_method(name: str, band: Band | None = None) -> Method:
    """Parts that are not named are those of `auto` if that is the first word, and otherwise those of `csp`.

    A combination by itself joins `csp` and `slow`. With a `band` in Hz, every rhythm is read in it alone,
    and `auto` does without its slow potential.
    """
    plugged_in = {word: learners.as_learner(part) for word, part in registered(None).items()}
    parts = registered("imagery") | LEARNERS | plugged_in
    words = name.lower().split("+")
    base = AUTO if words[0] == "auto" else None
    extractors, given = [], dict[str, Any]()
    for word in words[1:] if base else words:
        if word not in parts and word not in _SETTINGS:
            raise unknown("method", word, ["auto", *parts, *_SETTINGS])
        if isinstance(part := parts.get(word, word), FeatureExtractor):
            extractors.append(part)
        elif given.setdefault(role := _SETTINGS.get(word, "learner"), part) != part:
            raise BbciError(f"The method {name[:60]!r} names more than one {role}. Keep one.")
    if base:
        given["extractors"] = (*base.extractors[: 1 if band else None], *extractors)
    elif given.get("combination") == "coadaptive":
        given["extractors"] = (MotorCovariances(), *extractors)
    else:
        given["extractors"] = tuple(extractors) or ((Csp(), Slow()) if "combination" in given else (Csp(),))
    if band:
        given["extractors"] = _in_band(given["extractors"], band, name)
    method: Method = clone(clone(base or Method(())).set_params(**given))
    method.check()
    return method


def _in_band(extractors: tuple[FeatureExtractor, ...], band: Band, name: str) -> tuple[FeatureExtractor, ...]:
    moved = [extractor.in_band(band) for extractor in extractors]
    if not any(moved):
        raise BbciError(f"--band does not apply to the method {name[:60]!r}. Leave it out.")
    return tuple(new or old for new, old in zip(moved, extractors, strict=True))
