"""Everything public documents its parameters, with the shapes of arrays and the units of quantities."""

import inspect
import re
from dataclasses import dataclass

import pytest

from support.api import public_objects

PACKAGES = ("bbci_online", "bbci_feedback", "bbci_calibration", "bbci_simulators")
ARRAY = re.compile(r"\b(Floats|Samples|Ints|Bools|NDArray|ndarray|ArrayLike)\b")
SHAPE = re.compile(r"\([^()]*,[^()]*\)")
UNITS = {"_s": r"second", "_ms": r"millisecond|\bms\b", "_hz": r"\bHz\b|a second", "_uv": r"microvolt|µV"}


def section(doc, title):
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", doc, re.MULTILINE | re.DOTALL)
    return found[1] if found else ""


def entries(doc):
    """The text of each name under Parameters, with its shape."""
    found = re.findall(
        r"^([*\w][*\w, ]*?)( : .*)?\n((?: +.*(?:\n|\Z))+)", section(doc, "Parameters"), re.MULTILINE
    )
    return {name.strip("* "): shape + text for names, shape, text in found for name in names.split(",")}


def gaps(thing):
    """What the docstring of a function, property or class lacks."""
    function = thing.fget if isinstance(thing, property) else thing
    doc = inspect.getdoc(thing) or ""
    if not doc or doc.startswith(f"{function.__name__}("):  # as dataclasses and named tuples make one up
        return ["no docstring"]
    try:
        signature = inspect.signature(function)
    except ValueError:  # an exception
        return []
    parameters = {name: given for name, given in signature.parameters.items() if name not in ("self", "cls")}
    public = {name: given for name, given in parameters.items() if not name.startswith("_")}
    told = entries(doc)
    found = [f"{name} is no parameter" for name in told if name not in parameters]
    for name, parameter in public.items():
        if name not in told:
            found.append(f"{name} is not documented")
        elif ARRAY.search(str(parameter.annotation)) and not SHAPE.search(told[name]):
            found.append(f"{name} has no shape")
        elif not has_unit(name, told[name]):
            found.append(f"{name} has no unit")
    if not inspect.isclass(thing):
        result = section(doc, "Returns") or doc.partition("Parameters\n")[0]
        if ARRAY.search(str(signature.return_annotation)) and not SHAPE.search(result):
            found.append("the result has no shape")
        if not has_unit(function.__name__, result):
            found.append("the result has no unit")
    return found


def has_unit(name, text):
    return all(
        re.search(unit, text, re.IGNORECASE) for suffix, unit in UNITS.items() if name.endswith(suffix)
    )


@pytest.mark.parametrize("package", PACKAGES)
def test_everything_public_is_documented(package):
    things = public_objects(package)
    assert len(things) > 10
    assert [f"{name}: {gap}" for name, thing in things.items() for gap in gaps(thing)] == []


WHOLE = """Filter.

Parameters
----------
signal : (samples, channels)
    In microvolts.
low_hz, high_hz
    The band in Hz.

Returns
-------
(samples, channels)
"""


@pytest.mark.parametrize(
    ("old", "new", "lacking"),
    [
        ("", "", []),
        (WHOLE, "", ["no docstring"]),
        (" : (samples, channels)", "", ["signal has no shape"]),
        (" in Hz", "", ["low_hz has no unit", "high_hz has no unit"]),
        ("low_hz", "low", ["low is no parameter", "low_hz is not documented"]),
        ("    In microvolts.\n", "", ["signal is not documented"]),
        ("-\n(samples, channels)", "-\nAn array.", ["the result has no shape"]),
    ],
)
def test_each_kind_of_gap_is_noticed(old, new, lacking):
    def filtered(signal: "Floats", low_hz, high_hz) -> "Floats": ...  # noqa: F821

    filtered.__doc__ = WHOLE.replace(old, new)
    assert gaps(filtered) == lacking


def test_the_docstring_that_a_dataclass_makes_up_does_not_count():
    @dataclass
    class Band:
        low_hz: float

    assert gaps(Band) == ["no docstring"]
