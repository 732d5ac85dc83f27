"""Runs a game's rules, in a window or in virtual time, with what all games have in common."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from math import ceil
from secrets import randbelow
from typing import Any

from bbci_feedback.game import Game
from bbci_feedback.instructions import Instructions
from bbci_feedback.presentation import PRESENTATION
from bbci_feedback.rules import Inputs, Scene, notice, outage, panel
from bbci_feedback.sham import ShamSteering
from bbci_feedback.texts.translation import ENGLISH, LANGUAGES
from bbci_online.arguments import check_type
from bbci_online.decoding.adaptation import PAUSE, RESUME
from bbci_online.decoding.results import Decision
from bbci_online.eeg.markers import TRIAL, TRIAL_ENDS
from bbci_online.errors import BbciError
from bbci_online.settings import Setting, Value, changed, checked, declared, setting

_PLAYER = re.compile(r"^player\d+/")  # as `for_player` begins a marker
SWITCHES = ("paused", "stopped", "ready")  # settings of every game that are commands, not preferences
DEFAULT_CLASSES = ("left", "right")
SEEDS = 10**6  # a seed that is made up is below this


def given_or_new_seed(seed: int | None) -> int:
    return randbelow(SEEDS) if seed is None else seed


@dataclass(frozen=True, slots=True)
class CommonSettings:
    """The settings of every game."""

    paused: bool = setting(False, "Hold the run still")
    stopped: bool = setting(False, "End the run")
    countdown_s: float = setting(3.0, "Time to get ready before a run", unit="s", low=0, high=60)
    display_delay_ms: float = setting(
        0.0, "From a flip to light on the screen; added to the stamps of markers", unit="ms", low=0, high=500
    )
    instructions: str = setting(
        "auto",
        "Open with instructions; auto does so in a window, unless countdown_s is 0",
        choices=("auto", "on", "off"),
        live=False,
    )
    ready: bool = setting(False, "Leave the instructions and begin, as Space does")
    ready_s: float = setting(
        60.0, "Longest wait on the instructions; 0 for no limit", unit="s", low=0, high=3600, usual=(0, 300)
    )
    show_score: bool = setting(True, "Show the participant their points and rates")
    tones: str = setting("off", "What sounds a tone", choices=("off", "cues", "outcomes", "all"), live=False)
    screen_language: str = setting(ENGLISH, "Of the fixed text on the screen", choices=LANGUAGES)
    text_file: str = setting("", "A file of your own texts, as 'bbci texts' writes one", live=False)
    picture_folder: str = setting("", "A folder of your own cues, such as left.png", live=False)


class Driver:
    """One run of a game. While it is paused or the signal is invalid, no time passes for the rules.

    Parameters
    ----------
    game
        As `find_game` gives one.
    changes
        The settings that differ from their defaults, by name.
    classes
        The model's class names. Of two, the first steers left.
    seed
        The same seed gives the same targets.
    """

    def __init__(
        self,
        game: Game,
        changes: Mapping[str, object] | None = None,
        classes: tuple[str, ...] = DEFAULT_CLASSES,
        seed: int = 0,
    ) -> None:
        check_type("game", game, Game, "a Game, as find_game('cursor') gives")
        check_type("classes", classes, tuple | list, "the names of the classes, such as ('left', 'right')")
        self.game, self.classes, self.seed = game, classes, seed
        self.declarations = declarations(game)
        common, own = _split(game, checked(self.declarations, changes or {}))
        self.common = changed(CommonSettings(), common)
        self.rules = game.rules(changed(game.settings(), own), classes, seed)
        self._sham = ShamSteering(game.sham, classes) if game.sham else None
        self.is_watched = False  # by a person, who gets instructions; a window says so
        self.asks_to_end = False  # the window's question, which pauses the game
        self._page: Scene | None = None  # of instructions
        self._read_s = 0.0
        self._counted_s: float | None = 0.0  # None once the countdown is over
        self._started = self._paused = self._is_marked_paused = self._is_in_trial = False
        self._notice: Scene | None = None
        self._decisions: tuple[Decision, ...] = ()  # kept until the rules tick again

    @property
    def params(self) -> dict[str, Value]:
        """All settings in force."""
        return asdict(self.common) | asdict(self.rules.settings)

    def set(self, changes: Mapping[str, object]) -> None:
        """Change settings during the run, all or none.

        Parameters
        ----------
        changes
            Values by name. A setting that is not live is refused.
        """
        common, own = _split(self.game, checked(self.declarations, changes, running=True))
        self.rules.settings = changed(self.rules.settings, own)
        self.common = changed(self.common, common)

    def tick(self, inputs: Inputs, dt_s: float, obstacle: Scene | None = None) -> list[str]:
        """Advance by one frame.

        Parameters
        ----------
        inputs
            What the participant did.
        dt_s
            Seconds since the last tick.
        obstacle
            A notice that holds the game still for a reason of the caller's, such as an outage. The rules
            give up the trial that it cuts.

        Returns
        -------
        list of str
            The markers to stamp when the next scene is shown.
        """
        if self.finished:
            self._notice = None
            return []
        markers = self._void_trial() if obstacle and self._started else []
        self._paused = (self.common.paused or self.asks_to_end) and (self._paused or self.rules.pausable)
        reason = self._reason_to_wait(inputs, obstacle)
        self._notice = self._instructions(inputs, dt_s, reason) or reason or self._countdown(dt_s)
        # While one player's signal is lost, the other's loop still decodes, and must not learn from that.
        waits_for_other = bool(self._notice) and self._started and len(inputs.controls) > 1
        markers += self._pause_markers(self._paused or waits_for_other)
        if self._notice:
            self._decisions += inputs.decisions if self._started else ()
            return markers
        if self._decisions:
            inputs, self._decisions = replace(inputs, decisions=self._decisions + inputs.decisions), ()
        self._started, self._counted_s = True, None
        markers += self.rules.tick(self._sham.steered(inputs, dt_s) if self._sham else inputs, dt_s)
        if self._sham:
            self._sham.follow(markers)
        for label in (_PLAYER.sub("", label) for label in markers):
            self._is_in_trial = label in (TRIAL, *self.classes) or (
                self._is_in_trial and label not in TRIAL_ENDS
            )
        return markers

    def abandon(self) -> list[str]:
        """The markers for a run that ends now: an open trial is paused, so that it teaches no more."""
        return (
            self._pause_markers(True)
            if self._is_in_trial and self.game.needs_signal and not self.finished
            else []
        )

    def scene(self) -> Scene:
        """The rules' scene. It has the key `notice` exactly while the game stands still."""
        scene = self.rules.scene()
        if self.finished and "panel" in scene and self.game.needs_signal and not self.common.show_score:
            scene = scene | {"panel": panel("Run complete", text="Thank you.")}
        if presentation := self._presentation():
            scene = scene | {PRESENTATION: presentation}
        return {**scene, "notice": self._notice} if self._notice else scene

    @property
    def finished(self) -> bool:
        """Whether the run is over."""
        return self.rules.finished

    def result(self) -> dict[str, Any]:
        """The outcome so far, as the rules give it."""
        return self.rules.result() | ({"sham": self.game.sham.name} if self.game.sham else {})

    def _presentation(self) -> Scene:
        language = self.common.screen_language
        unusual = {
            "language": language != ENGLISH and language,
            "hides_score": not self.common.show_score,
            "asks_to_end": self.asks_to_end,
        }
        return {name: value for name, value in unusual.items() if value}

    def _void_trial(self) -> list[str]:
        """The participant gets a countdown before the trial comes again."""
        if markers := self.rules.void_trial():
            self._is_in_trial, self._decisions, self._counted_s = False, (), 0.0
        return markers

    def _instructions(self, inputs: Inputs, dt_s: float, reason_to_wait: Scene | None) -> Scene | None:
        """They wait for the signal, which tells of the model. Once shown, they stay if it fails."""
        common = self.common
        is_wanted = {"on": True, "off": False, "auto": self.is_watched and common.countdown_s > 0}
        if self._started or common.ready or not is_wanted[common.instructions]:
            return None
        if not reason_to_wait:
            given = self.game.instructions or Instructions(self.game.name.capitalize(), self.game.summary)
            instructions = given(self.rules, inputs) if callable(given) else given
            self._page = instructions.page() if instructions else None
            self._read_s += dt_s
        if not self._page:
            return None
        left_s = ceil(common.ready_s - self._read_s) if common.ready_s else None
        if "space" in inputs.keys or (left_s is not None and left_s <= 0):
            self.common = replace(common, ready=True)
        title = reason_to_wait or notice("Instructions")
        return title | {"instructions": self._page | {"left_s": left_s}}

    def _pause_markers(self, is_paused: bool) -> list[str]:
        was_paused, self._is_marked_paused = self._is_marked_paused, is_paused
        return [] if is_paused == was_paused else [PAUSE if is_paused else RESUME]

    def _reason_to_wait(self, inputs: Inputs, obstacle: Scene | None) -> Scene | None:
        if self._paused:
            return notice("Paused")
        if obstacle and (self.game.needs_signal or self.rules.pausable):
            return obstacle
        lost = [number for number, control in enumerate(inputs.controls, 1) if not control.valid]
        if not lost or not self.game.needs_signal:
            return None
        whose = f" from player {lost[0]}" if len(lost) < len(inputs.controls) else ""
        return outage(f"No usable signal{whose}. The run waits until it is back.")

    def _countdown(self, dt_s: float) -> Scene | None:
        if self._counted_s is None or (left_s := self.common.countdown_s - self._counted_s) <= 1e-9:
            return None
        self._counted_s += dt_s
        # A paradigm may open with words of its own, which the box would cover.
        return notice("Get ready", str(ceil(left_s))) | ({} if self.game.needs_signal else {"alone": True})


def declarations(game: Game) -> dict[str, Setting]:
    """All settings of a game by name, the common ones last. A name that the game declares is its own."""
    try:
        own = declared(game.settings)
        return own | {name: common for name, common in declared(CommonSettings).items() if name not in own}
    except (KeyError, TypeError) as error:
        raise BbciError(
            f"The settings of {game.name} must be a dataclass whose fields are all declared by setting(...)."
        ) from error


def _split(game: Game, changes: Mapping[str, Value]) -> tuple[dict[str, Value], dict[str, Value]]:
    """The common settings, and the game's own."""
    common = {name: value for name, value in changes.items() if name not in declared(game.settings)}
    return common, {name: value for name, value in changes.items() if name not in common}
