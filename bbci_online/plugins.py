"""Code that a lab adds. Only the user names it; a model or recording never does."""

import os
import sys
from collections.abc import Iterable
from functools import cache
from importlib.metadata import EntryPoints, entry_points
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from bbci_online.errors import BbciError

VARIABLE = "BBCI_PLUGINS"  # paths, separated like PATH; `--plugin` adds to it, so children inherit them


def load_plugins() -> list[ModuleType]:
    """Import the `bbci.plugins` entry points and the files named by `--plugin` or `BBCI_PLUGINS`."""
    installed = [entry.load() for entry in installed_entry_points("bbci.plugins")]
    return installed + [
        import_file(Path(path)) for path in os.environ.get(VARIABLE, "").split(os.pathsep) if path
    ]


def installed_entry_points(group: str) -> EntryPoints:
    """They are looked for once, since that reads a file of every installed package."""
    return _entry_points(group, tuple(sys.path))


@cache
def _entry_points(group: str, _search_path: tuple[str, ...]) -> EntryPoints:
    return entry_points(group=group)


def add_plugins(files: Iterable[Path]) -> None:
    """Name further files as plug-ins, for this process and for every one that it starts from now on."""
    for file in files:
        os.environ[VARIABLE] = os.environ.get(VARIABLE, "") + os.pathsep + str(file.absolute())


def import_file(path: Path) -> ModuleType:
    """Import a user's Python file, once."""
    return _import_file(path.resolve())


@cache
def _import_file(path: Path) -> ModuleType:
    name = f"bbci_plugin_{path.stem}"
    spec = spec_from_file_location(name, path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise BbciError(f"{path} is not a Python file. Check the path.")
    module = sys.modules[name] = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        raise BbciError(f"{path} failed to load ({type(error).__name__}: {error}). Mend the file.") from error
    return module
