"""Code that a lab adds. Only the user names it; a model or recording never does."""

import os
import sys
from functools import cache
from importlib.metadata import entry_points
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from bbci_online.errors import BbciError

VARIABLE = "BBCI_PLUGINS"  # paths, separated like PATH; `--plugin` adds to it, so children inherit them


def load_plugins() -> list[ModuleType]:
    """Import the `bbci.plugins` entry points and the files named by `--plugin` or `BBCI_PLUGINS`."""
    installed = [entry.load() for entry in entry_points(group="bbci.plugins")]
    return installed + [
        import_file(Path(path)) for path in os.environ.get(VARIABLE, "").split(os.pathsep) if path
    ]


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
