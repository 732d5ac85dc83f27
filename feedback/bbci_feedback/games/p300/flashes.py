"""A matrix of symbols whose rows and columns flash, as the speller and its calibration show it."""

from abc import abstractmethod
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeVar

from bbci_feedback.games.p300.matrix import SYMBOLS, SymbolMatrix
from bbci_feedback.rules import Inputs, Rules, Scene, flashing_warning
from bbci_feedback.spelling.alphabets import Alphabet
from bbci_online.eeg.markers import TRIAL
from bbci_online.settings import setting

ERP_OUTPUT = "erp"
FLASH = "flash"  # a flash is marked `flash/KIND/GROUP`, as in `flash/target/row3`
TARGET, NONTARGET, FREE = "target", "nontarget", "free"  # its kinds

WINDOW_S = 0.9  # after the last flash, until its potential is over


@dataclass(frozen=True)
class Flashing:
    """Times are rounded to whole frames of the display."""

    alphabet: str = setting(SYMBOLS, "The symbols, in order; space and delete are added", live=False)
    flash_ms: float = setting(100.0, "How long a flash lasts", unit="ms", low=10, high=2000, usual=(30, 250))
    gap_ms: float = setting(80.0, "Darkness between flashes", unit="ms", low=10, high=5000, usual=(30, 500))
    repetitions: int = setting(10, "Flashes of each row and column for a symbol, at most", low=1, high=50)
    pause_s: float = setting(2.5, "Time to find the next symbol", unit="s", low=0.2, high=60, usual=(1, 8))
    photodiode: bool = setting(False, "A patch in the lower left corner that lights with each flash")
    warning_s: float = setting(
        6.0, "How long the warning about flashing light is shown", unit="s", low=0, high=600, live=False
    )


S = TypeVar("S", bound=Flashing)


class FlashPhase(StrEnum):
    WARNING = "warning"
    PAUSE = "pause"  # the next target is shown
    LIT = "lit"
    DARK = "dark"
    WAIT = "wait"  # for the potentials of the last flashes
    OVER = "over"


class FlashRules(Rules[S]):
    """For each symbol a pause, then flashes until `_is_sure` or until the repetitions are used up."""

    def __init__(
        self, settings: S, classes: tuple[str, ...], seed: int, alphabet: Alphabet | None = None
    ) -> None:
        super().__init__(settings, classes, seed)
        self.matrix = SymbolMatrix.of_alphabet(alphabet or Alphabet.of("english", settings.alphabet))
        self.target: int | None = None  # None in free spelling
        self.flashes = 0
        self._rounds = 0  # that have begun for this symbol
        self._coming: list[str] = []  # the rest of the round
        self._group = ""  # of the last flash
        self._enter(FlashPhase.WARNING, settings.warning_s)

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        self._left_s -= dt_s
        if self._left_s > dt_s / 2 or self.finished:  # the nearest whole number of frames
            return []
        if self.phase is FlashPhase.WARNING:
            return self._begin()
        if self.phase is FlashPhase.LIT:
            self._enter(FlashPhase.DARK, self.settings.gap_ms / 1000)
        elif (self._coming or self._rounds < self.settings.repetitions) and not self._is_sure():
            if not self._coming:
                self._coming = self._next_round()
                self._rounds += 1
            return [self._flash(self._coming.pop(0))]
        elif self.phase is FlashPhase.WAIT:
            return self._conclude() + self._begin()
        else:
            self._enter(FlashPhase.WAIT, self._wait_s)
        return []

    def scene(self) -> Scene:
        scene: Scene = {
            "symbols": self.matrix.symbols,
            "columns": self.matrix.columns,
            "phase": self.phase.value,
            "lit": list(self.matrix.groups[self._group]) if self.phase is FlashPhase.LIT else [],
            "flashes": self.flashes,
            "target": self.target,
            "photodiode": self.settings.photodiode,
            "score": self.result(),
        }
        return scene | {"panel": flashing_warning()} if self.phase is FlashPhase.WARNING else scene

    @property
    def finished(self) -> bool:
        return self.phase is FlashPhase.OVER

    @property
    def pausable(self) -> bool:
        return self.phase is not FlashPhase.LIT

    @property
    def _wait_s(self) -> float:
        return WINDOW_S

    @abstractmethod
    def _aim(self) -> bool:
        """Set the next `target`, and say whether the run goes on."""

    @abstractmethod
    def _conclude(self) -> list[str]:
        """End a symbol, and return the markers for that."""

    def _is_sure(self) -> bool:
        return False

    def _next_round(self) -> list[str]:
        return self.matrix.round(self.random)

    def _begin(self) -> list[str]:
        if not self._aim():
            self.phase, self.target = FlashPhase.OVER, None
            return []
        self._coming, self._rounds = [], 0
        self._enter(FlashPhase.PAUSE, self.settings.pause_s)
        return [TRIAL]

    def _flash(self, group: str) -> str:
        self.flashes += 1
        self._group = group
        self._enter(FlashPhase.LIT, self.settings.flash_ms / 1000)
        kind = (
            FREE if self.target is None else TARGET if self.target in self.matrix.groups[group] else NONTARGET
        )
        return f"{FLASH}/{kind}/{group}"

    def _enter(self, phase: FlashPhase, duration_s: float) -> None:
        self.phase, self._left_s = phase, duration_s
