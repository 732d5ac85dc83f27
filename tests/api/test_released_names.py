"""A program written against release 1.0.0 keeps working. The fixtures list what it may use."""

import inspect
import json
import pkgutil

import pytest

from support.api import command_flags, instance_attributes
from support.data import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
LINES = (FIXTURES / "released-1.0.0.txt").read_text(encoding="utf-8").splitlines()
NAMES = [line for line in LINES if line.startswith("bbci_")]
COMMAND_LINES = [line.split()[1:] for line in LINES if line.startswith("bbci ")]
DEFAULTS = json.loads((FIXTURES / "released-1.0.0-defaults.json").read_text(encoding="utf-8"))
NEVER_A_FLAG = ["calibrate", "--settings"]  # the help of 1.0.0 only mentions it, as a flag of `feedback`


def breaks(listed, signature, defaults):
    """How a call with the parameters in `listed`, such as "a, b=, *, c=", could fail or change."""
    by_position, _, by_name = (part.replace(",", " ").split() for part in listed.partition("*"))
    released = [word.rstrip("=") for word in by_position + by_name]
    now = signature.parameters
    variadic = [name for name in now if now[name].kind.name.startswith("VAR_")]
    positional = [name for name in now if now[name].kind is now[name].POSITIONAL_OR_KEYWORD]
    required = [name for name in now if now[name].default is now[name].empty and name not in variadic]
    found = [f"{name} is gone" for name in released if name not in now]
    found += [f"{name} is now required" for name in required if name not in by_position + by_name]
    if positional[: len(by_position)] != released[: len(by_position)]:
        found.append(f"the order is now {', '.join(positional)}")
    for name, value in defaults.items():
        if name in now and json.loads(json.dumps(now[name].default, default=repr)) != value:
            found.append(f"the default of {name} was {value!r}")
    return found


@pytest.mark.parametrize("package", sorted({line.partition(".")[0] for line in NAMES}))
def test_released_names_keep_their_parameters(package):
    problems = []
    for line in (line for line in NAMES if line.startswith(f"{package}.")):
        path, is_called, listed = line.removesuffix(")").partition("(")
        owner_path, _, name = path.rpartition(".")
        owner = pkgutil.resolve_name(owner_path)
        if not hasattr(owner, name):
            if is_called or not inspect.isclass(owner) or name not in instance_attributes(owner):
                problems.append(f"{path} is gone")
        elif is_called:
            signature = inspect.signature(getattr(owner, name))
            problems += [f"{path}: {text}" for text in breaks(listed, signature, DEFAULTS.get(path, {}))]
    assert problems == []


def test_released_commands_keep_their_flags():
    gone = [words for words in COMMAND_LINES if not set(words[1:]) <= command_flags(words[0])]
    assert gone == [NEVER_A_FLAG]


@pytest.mark.parametrize(
    ("function", "problem"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: None, None),
        (lambda a, b=1: None, "c is gone"),
        (lambda a, d=0, b=1, *, c=2: None, "the order is now a, d, b"),
        (lambda a, *, b=1, c=2: None, "the order is now a"),
        (lambda a, b=1, *, c: None, "c is now required"),
        (lambda a, b=1, *, c=2, d: None, "d is now required"),
        (lambda a, b=3, *, c=2: None, "the default of b was 1"),
    ],
)
def test_each_kind_of_break_is_noticed(function, problem):
    assert breaks("a, b=, *, c=", inspect.signature(function), {"b": 1}) == ([problem] if problem else [])
