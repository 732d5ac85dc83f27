"""The methods that are compared, from words such as `csp`, `csp/fbcsp` or `csp:SVC:C=1/10`."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from sklearn.base import BaseEstimator, clone, is_classifier
from sklearn.utils import all_estimators

from bbci_online.errors import BbciError, unknown
from bbci_online.settings import assignments

MethodsLike = str | Sequence[str] | Mapping[str, "str | tuple[str, BaseEstimator]"]


class Variant(NamedTuple):
    """One way to decode. Among the several of a candidate, each training fold chooses."""

    title: str
    method: str  # as `bbci train` takes it
    classifier: BaseEstimator | None = None  # in place of the method's own


def parse_methods(methods: MethodsLike) -> dict[str, list[Variant]]:
    """Each candidate by name. A mapping may also pair a method with a scikit-learn classifier."""
    if not isinstance(methods, Mapping):
        words = methods.split(",") if isinstance(methods, str) else methods
        methods = {word.strip(): word.strip() for word in words if word.strip()}
    if not methods:
        raise BbciError("--methods takes one method or more, as in csp,fbcsp.")
    return {
        name: _variants(each) if isinstance(each, str) else [Variant(name, each[0], _seeded(each[1]))]
        for name, each in methods.items()
    }


def _variants(word: str) -> list[Variant]:
    methods, *rest = word.split(":")
    if not rest:
        return [Variant(method, method) for method in methods.split("/")]
    classifier, grid = _classifier(rest[0]), [_alternatives(each) for each in rest[1:]]
    variants = []
    for method, *words in product(methods.split("/"), *grid):
        params = {name: None if value == "None" else value for name, value in assignments(words).items()}
        if foreign := [name for name in params if name not in classifier.get_params()]:
            raise unknown(f"parameter of {rest[0]}", foreign[0], classifier.get_params())
        title = ":".join((method, rest[0], *words))
        variants.append(Variant(title, method, _seeded(classifier).set_params(**params)))
    return variants


def _alternatives(word: str) -> list[str]:
    name, equals, values = word.partition("=")
    return [f"{name}{equals}{value}" for value in values.split("/")]


def _classifier(name: str) -> BaseEstimator:
    if name not in _built_in():
        raise unknown("scikit-learn classifier", name, _built_in())
    try:
        return _built_in()[name]()
    except TypeError as error:
        raise BbciError(f"{name} is built of other estimators. Put it in a plugin's METHODS.") from error


@cache
def _built_in() -> dict[str, type[BaseEstimator]]:
    return dict(all_estimators("classifier"))


def _seeded(classifier: BaseEstimator) -> BaseEstimator:
    """A copy that gives the same result each time."""
    if not (isinstance(classifier, BaseEstimator) and is_classifier(classifier)):
        raise BbciError(f"{classifier!r} is no scikit-learn classifier. Give an instance, such as SVC().")
    unset = (name for name, value in classifier.get_params().items() if value is None)
    return clone(classifier).set_params(**{name: 0 for name in unset if name.endswith("random_state")})
