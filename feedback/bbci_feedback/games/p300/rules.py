"""The matrix speller (Dornhege 2006, section 2.1.1), which stops flashing once it is sure."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from bbci_feedback.bitrate import Score
from bbci_feedback.games.p300.evidence import FlashEvidence
from bbci_feedback.games.p300.flashes import ERP_OUTPUT, TARGET, Flashing, FlashPhase, FlashRules
from bbci_feedback.games.p300.matrix import SMALL_KEYPAD, SymbolMatrix, matrix_alphabet
from bbci_feedback.games.p300.rehearsal import Rehearsal
from bbci_feedback.rules import Inputs, Scene, panel
from bbci_feedback.spelling.composer import Composer, Texts
from bbci_feedback.spelling.keys import BACK, KeypadName
from bbci_feedback.spelling.settings import WritingSettings
from bbci_online.decoding.results import Decision
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import CHOICE, HIT, MISS, TIMEOUT
from bbci_online.settings import setting

ANSWER_WAIT_S = 3.0  # for the outputs of the last flashes
LEAST_WORD_CHANCE = 0.005
# That no cell is attended. Without it, the language model would go on writing for one who looks away.
IDLE_CHANCE = 0.3
# When the repetitions are used up, a less probable key is not taken: a symbol, and an answer or a command.
LEAST_SYMBOL_CHANCE, LEAST_ANSWER_CHANCE = 0.8, 0.95
MOST_TRIES = 4  # at one key, whose evidence is summed before it is given up


@dataclass(frozen=True)
class P300Settings(Flashing, WritingSettings):
    alphabet: str = setting("", "Your own symbols, in order; space and delete are added", live=False)
    keypad: str = setting(
        "letters", "Write, or only answer yes or no", choices=("letters", "yes-no"), live=False
    )
    confidence: float = setting(
        0.98, "Stop once a symbol is this probable; 1 never stops early", low=0, high=1
    )
    min_repetitions: int = setting(2, "Flashes of each row and column before it may stop", low=1, high=50)


class P300Rules(FlashRules[P300Settings]):
    """Of a decision it reads only the group that flashed and the output, never whether that was a target."""

    def __init__(
        self, settings: P300Settings, classes: tuple[str, ...], seed: int, texts: Texts | None = None
    ) -> None:
        alphabet = matrix_alphabet(settings)
        super().__init__(settings, classes, seed, alphabet)
        self.composer = Composer(
            settings,
            alphabet,
            texts or Texts(),
            self.random,
            places=SMALL_KEYPAD,
            least_word_chance=LEAST_WORD_CHANCE,
            is_yes_no=settings.keypad == KeypadName.YES_NO,
        )
        self.writing = self.composer.writing
        self._lay_out()
        self.score = Score(len(self.composer.keypad.chances))
        self.evidence = FlashEvidence(len(self.matrix.symbols))
        self.certainty = 0.0  # the probability of the last key that was chosen
        self._sign = -1 if classes[0] == TARGET else 1  # the second class is the positive one
        self._awaited: Counter[str] = Counter()  # groups that have flashed, and have no answer yet
        self._rehearsal: Rehearsal | None = None
        self._chosen = ""  # the last key, if it still lies where it did
        self._choices = 0
        self._tries = 0  # in a row that decided nothing
        self._repetitions = 0.0  # all flashes, counted in whole rounds
        self._result = self._tally()

    def tick(self, inputs: Inputs, dt_s: float) -> list[str]:
        markers = self.composer.tick(inputs, dt_s * (self.phase is not FlashPhase.WARNING))
        if ERP_OUTPUT in inputs.control.outputs:  # only the keyboard gives this output as a continuous one
            self._rehearse(inputs, dt_s)
        for decision in inputs.decisions:
            self._hear(decision)
        if self.phase is FlashPhase.WAIT and not self._awaited.total():
            self._left_s = 0.0
        return markers + super().tick(inputs, dt_s)

    def scene(self) -> Scene:
        scene = super().scene() | self.composer.scene()
        is_shown = self._chosen and self.phase is FlashPhase.PAUSE
        scene["chosen"] = self.matrix.symbols.index(self._chosen) if is_shown else None
        scene["has_words"] = self._words > 0 and self.composer.keypad.name is KeypadName.LETTERS
        if self._rehearsal:
            scene["frame"] = [self._rehearsal.cell, self._rehearsal.is_attending]
        if self.finished:
            figures = {
                "letters/min": f"{self._result['letters_per_minute']:.1f}",
                "bits/min": f"{self._result['bits_per_minute']:.1f}",
                "choices right": f"{self.score.hits} / {self.score.trials}",
            }
            scene["panel"] = panel(
                "Text complete" if self.writing.is_whole else "That will do for now", figures
            )
        return scene

    def result(self) -> dict[str, Any]:
        """As of the last symbol. `bits_per_minute` is what the right text holds, as in the other spellers."""
        return self._result

    @property
    def _wait_s(self) -> float:
        return ANSWER_WAIT_S

    @property
    def _words(self) -> int:
        return self.settings.words * self.settings.prediction

    def _rehearse(self, inputs: Inputs, dt_s: float) -> None:
        """Nothing flashes until a cell is attended."""
        self._rehearsal = self._rehearsal or Rehearsal(self.random)
        self._rehearsal.press(inputs.keys, self.matrix)
        if self.phase is FlashPhase.PAUSE:
            self._left_s = 0.0 if self._rehearsal.is_attending else self.settings.pause_s + dt_s

    def _hear(self, decision: Decision) -> None:
        group = decision.marker.rpartition("/")[2]
        if decision.output == ERP_OUTPUT and self._awaited[group]:
            self._awaited[group] -= 1
            if decision.valid:
                self.evidence.add(self.matrix.groups[group], self._sign * decision.control)

    def _flash(self, group: str) -> str:
        self._repetitions += 1 / len(self.matrix.groups)
        if self._rehearsal:
            self.evidence.add(self.matrix.groups[group], self._rehearsal.answer(self.matrix.groups[group]))
        else:
            self._awaited[group] += 1
        return super()._flash(group)

    def _next_round(self) -> list[str]:
        """With `confidence` at 1 the repetitions are fixed, and so all are whole."""
        settings = self.settings
        is_whole = (
            not settings.prediction or settings.confidence == 1 or self._rounds < settings.min_repetitions
        )
        if is_whole or not len(self.evidence):
            return super()._next_round()
        return self.matrix.round_in_doubt(self._probabilities(), self._group, self.random)

    def _probabilities(self) -> Floats:
        return self.evidence.probabilities(self._prior)

    def _is_sure(self) -> bool:
        least_flashes = self.settings.min_repetitions * len(self.matrix.groups)
        return self.evidence.is_sure(least_flashes, self.settings.confidence, self._prior)

    def _lay_out(self) -> None:
        keypad = self.composer.keypad
        self.matrix = SymbolMatrix.of_keypad(keypad, self.writing.alphabet, self._words)
        self._prior: Floats | None = None
        if self.settings.prediction or keypad.name is not KeypadName.LETTERS:
            chances = np.array([keypad.chances.get(key, 0.0) for key in self.matrix.symbols])
            self._prior = (1 - IDLE_CHANCE) * chances / chances.sum()

    def _aim(self) -> bool:
        cells = [self.matrix.symbols.find(goal) for goal in self.composer.goals]
        self.target = next((cell for cell in cells if cell >= 0), None)
        self._awaited.clear()
        if self._rehearsal:
            self._rehearsal.is_attending = False
        return not self.writing.is_over(self.settings.patience_s)

    def _conclude(self) -> list[str]:
        cell, keypad, goals = self._decided(), self.composer.keypad, self.composer.goals
        key = "" if cell is None else self.matrix.symbols[cell]
        self._choices += 1
        is_right = bool(key) and key in goals  # the letter is as right as the word that it belongs to
        if goals:
            self.score.add(is_right, self.writing.elapsed_s)
        markers = [TIMEOUT]
        if key:
            closing = CHOICE if not goals else HIT if is_right else MISS
            markers = [closing, *self.composer.choose(key, self.settings.speak)]
            self._lay_out()
        is_still_there = keypad.name is KeypadName.YES_NO or (
            keypad.name is KeypadName.LETTERS and key not in keypad.labels
        )
        self._chosen = key if is_still_there and self.composer.keypad.name is keypad.name else ""
        self._tries = 0 if key else (self._tries + 1) % MOST_TRIES
        if not self._tries:
            self.evidence.clear(len(self.matrix.symbols), None if self._prior is None else cell)
        self._result = self._tally()
        return markers

    def _decided(self) -> int | None:
        """The likeliest cell, if it is likely enough. Without a prior, any is."""
        if not len(self.evidence):
            return None
        probabilities = self._probabilities()
        cell = int(probabilities.argmax())
        self.certainty = float(probabilities[cell])
        is_harmless = self.composer.keypad.name is KeypadName.LETTERS or self.matrix.symbols[cell] == BACK
        least = min(self.settings.confidence, LEAST_SYMBOL_CHANCE if is_harmless else LEAST_ANSWER_CHANCE)
        return cell if self._prior is None or self.certainty >= least else None

    def _tally(self) -> dict[str, Any]:
        repetitions = round(self._repetitions / max(1, self._choices), 1)
        return self.score.result() | self.writing.result() | {"repetitions": repetitions}
