"""Runs a game's rules, in a window or in virtual time, with what all games have in common."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from math import ceil
from typing import Any

from bbci_feedback.game import Game
from bbci_feedback.rules import Inputs, Scene, notice
from bbci_online.decoding.results import Decision
from bbci_online.errors import BbciError
from bbci_online.settings import Setting, Value, changed, checked, declared, setting

PAUSE, RESUME = "pause", "resume"  # markers
DEFAULT_CLASSES = ("left", "right")


@dataclass(frozen=True, slots=True)
class Common:
    """The settings of every game."""

    paused: bool = setting(False, "Hold the game still")
    stopped: bool = setting(False, "End the game and close its window")
    countdown_s: float = setting(3.0, "Time to get ready before a run", unit="s", low=0, high=60)
    display_delay_ms: float = setting(
        0.0, "From a flip to light on the screen; added to the stamps of markers", unit="ms", low=0, high=500
    )


class Driver:
    """One run of a game. While it is paused or the signal is invalid, no time passes for the rules."""

    def __init__(
        self,
        game: Game,
        changes: Mapping[str, object] | None = None,
        classes: tuple[str, ...] = DEFAULT_CLASSES,
        seed: int = 0,
    ) -> None:
        self.game, self.classes, self.seed = game, classes, seed
        self.declarations = declarations(game)
        common, own = _split(checked(self.declarations, changes or {}))
        self.common = changed(Common(), common)
        self.rules = game.rules(changed(game.settings(), own), classes, seed)
        self._counted_s = 0.0
        self._started = self._paused = False
        self._notice: Scene | None = None
        self._decisions: tuple[Decision, ...] = ()  # kept until the rules tick again

    @property
    def params(self) -> dict[str, Value]:
        """All settings in force."""
        return asdict(self.rules.settings) | asdict(self.common)

    def set(self, changes: Mapping[str, object]) -> None:
        """Apply all of `changes`, or none."""
        common, own = _split(checked(self.declarations, changes, running=True))
        self.rules.settings = changed(self.rules.settings, own)
        self.common = changed(self.common, common)

    def tick(self, inputs: Inputs, dt_s: float, obstacle: Scene | None = None) -> list[str]:
        """Advance by `dt_s`, and return the markers to stamp when the next scene is shown.

        An `obstacle` is a notice that holds the game still for a reason of the caller's.
        """
        if self.finished:
            self._notice = None
            return []
        markers = self._follow_pause()
        self._notice = self._hindrance(inputs, obstacle) or self._countdown(dt_s)
        if self._notice:
            self._decisions += inputs.decisions if self._started else ()
            return markers
        if self._decisions:
            inputs, self._decisions = replace(inputs, decisions=self._decisions + inputs.decisions), ()
        self._started = True
        return markers + self.rules.tick(inputs, dt_s)

    def scene(self) -> Scene:
        """The rules' scene. It has the key `notice` exactly while the game stands still."""
        scene = self.rules.scene()
        return {**scene, "notice": self._notice} if self._notice else scene

    @property
    def finished(self) -> bool:
        return self.rules.finished

    def result(self) -> dict[str, Any]:
        return self.rules.result()

    def _follow_pause(self) -> list[str]:
        if self.common.paused == self._paused or (self.common.paused and not self.rules.pausable):
            return []
        self._paused = self.common.paused
        return [PAUSE if self._paused else RESUME]

    def _hindrance(self, inputs: Inputs, obstacle: Scene | None) -> Scene | None:
        if self._paused:
            return notice("Paused")
        if obstacle and (self.game.needs_signal or self.rules.pausable):
            return obstacle
        lost = [number for number, control in enumerate(inputs.controls, 1) if not control.valid]
        if not lost or not self.game.needs_signal:
            return None
        whose = f" from player {lost[0]}" if len(lost) < len(inputs.controls) else ""
        return notice(f"No usable signal{whose}", "The game waits until it is back.", warning=True)

    def _countdown(self, dt_s: float) -> Scene | None:
        left_s = self.common.countdown_s - self._counted_s
        if self._started or left_s <= 1e-9:
            return None
        self._counted_s += dt_s
        return notice("Get ready", str(ceil(left_s)))


def declarations(game: Game) -> dict[str, Setting]:
    """All settings of a game by name, the common ones last."""
    try:
        return declared(game.settings) | declared(Common)
    except (KeyError, TypeError) as error:
        raise BbciError(
            f"The settings of {game.name} must be a dataclass whose fields are all declared by setting(...)."
        ) from error


def _split(changes: Mapping[str, Value]) -> tuple[dict[str, Value], dict[str, Value]]:
    """The common settings, and the game's own."""
    common = {name: value for name, value in changes.items() if name in declared(Common)}
    return common, {name: value for name, value in changes.items() if name not in common}
