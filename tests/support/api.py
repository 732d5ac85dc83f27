"""Looking at the public interface from outside."""

import ast
import inspect
import textwrap
from functools import cache
from importlib import import_module
from pathlib import Path

from cyclopts import App

from bbci_online.cli import COMMANDS


@cache
def command_flags(name):
    """Every flag that `bbci NAME` takes."""
    module, function = COMMANDS[name].split(":")
    arguments = App(default_command=getattr(import_module(module), function)).assemble_argument_collection()
    return {"--help", "--plugin", *(flag for argument in arguments for flag in argument.names)}


def instance_attributes(kind):
    """The names that a class declares, or assigns to `self`, which `hasattr` misses without an instance."""
    names = set()
    for base in kind.__mro__:
        if base.__module__.startswith("bbci_"):
            names |= set(inspect.get_annotations(base))
            for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
                is_stored = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
                if is_stored and getattr(node.value, "id", "") == "self":
                    names.add(node.attr)
    return names


def public_objects(package):
    """The functions and classes that a package or its subpackages export, and those classes' methods."""
    root = Path(import_module(package).__file__).parent
    found = {}
    for stub in sorted(root.rglob("__init__.pyi")):
        module = import_module(".".join(stub.parent.relative_to(root.parent).parts))
        for thing in (getattr(module, name) for name in module.__all__):
            if inspect.isclass(thing) or inspect.isfunction(thing):
                found |= {thing.__qualname__: thing} | _methods(thing)
    return found


def _methods(kind):
    return {
        f"{base.__name__}.{name}": member if isinstance(member, property) else getattr(base, name)
        for base in getattr(kind, "__mro__", ())
        if base.__module__.startswith("bbci_")
        for name, member in vars(base).items()
        if not name.startswith("_")
        and (inspect.isfunction(member) or isinstance(member, property | classmethod | staticmethod))
    }
