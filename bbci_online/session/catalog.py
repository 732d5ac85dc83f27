"""Games, methods and simulated users. They live in packages above this one, so they are loaded by name."""

import os
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from bbci_online import plugins
from bbci_online.errors import unknown
from bbci_online.settings import Setting

SWITCHES = ("paused", "stopped")  # settings of every game that are commands rather than preferences


def plug_in(files: Sequence[Path]) -> None:
    """Load a lab's files here, and in every process started from now on."""
    if files:
        known = os.environ.get(plugins.VARIABLE, "")
        os.environ[plugins.VARIABLE] = os.pathsep.join([known, *map(str, files)])
        plugins.load_plugins()
        _games.cache_clear()


def game_names(*, is_paradigm: bool = False) -> list[str]:
    return [name for name, game in _games().items() if game["paradigm"] == is_paradigm]


def game_settings(name: str, *, is_paradigm: bool = False) -> dict[str, Setting]:
    if name not in (names := game_names(is_paradigm=is_paradigm)):
        raise unknown("paradigm" if is_paradigm else "feedback", name, names)
    return dict(_games()[name]["settings"])


def picture(game: str, scene: dict[str, Any], width: int) -> bytes:
    """A scene as the participant sees it, as JPEG."""
    return bytes(import_module("bbci_feedback.mirror").picture(game, scene, width))


def check_method(name: str, paradigm: str) -> None:
    if name == "auto":  # always there, and scikit-learn is slow to import
        return
    if paradigm == "imagery":
        import_module("bbci_calibration.methods.names").check_method(name)
        return
    decoders = import_module("bbci_calibration.events.decoders")
    methods = (decoders.SelfPacedDecoder if paradigm == "selfpaced" else decoders.ErpDecoder).methods
    if name not in methods:
        raise unknown("method", name, ["auto", *methods])


def has_display() -> bool:
    """Whether the participant's window can be opened."""
    return bool(import_module("bbci_feedback.window.display").has_display())


def check_user(name: str) -> None:
    if name not in (profiles := import_module("bbci_simulators.person").PROFILES):
        raise unknown("user", name, profiles)


def check_faults(names: Sequence[str]) -> None:
    import_module("bbci_simulators.faults").find_faults(names)


@cache
def _games() -> dict[str, dict[str, Any]]:
    return dict(import_module("bbci_feedback.mirror").catalog())
