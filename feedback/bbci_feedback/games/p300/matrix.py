"""Where the keys lie, which of them flash together, and which flashes come next."""

from math import ceil, sqrt
from random import Random

from bbci_feedback.spelling.alphabets import DELETE, SPACE, Alphabet, normalized
from bbci_feedback.spelling.keys import BLANK_KEYS, MENU, WORD_KEYS, Keypad, KeypadName
from bbci_feedback.spelling.languages import LANGUAGES, LATIN
from bbci_feedback.spelling.settings import WritingSettings
from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError

SIGNS, DIGITS = ".,?!'-:&", "0123456789"
SYMBOLS = LATIN + SIGNS  # with space and delete they fill 6 × 6
MIN_SYMBOLS = 9
SMALL_KEYPAD = 6  # cells, which flash one at a time
EMPTY = BLANK_KEYS[0]

_DIGIT_CHANCE = 0.001
_LEAST_DOUBT = 0.05  # the share of all doubt that earns a row or column another flash
_FEWEST_GROUPS = 3  # rows in a round, and columns: a target that flashes too often has a smaller P300


def matrix_alphabet(settings: WritingSettings) -> Alphabet:
    """The user's own, or the language's letters and some signs, and with prediction digits too."""
    letters = LANGUAGES[settings.language].letters
    alphabet = Alphabet.of(settings.language, settings.alphabet or letters + SIGNS)
    if settings.alphabet or not settings.prediction:
        return alphabet
    chances = {
        key: alphabet.probabilities.get(key, _DIGIT_CHANCE) for key in SPACE + letters + DIGITS + SIGNS
    }
    return Alphabet(normalized(chances), settings.language)


class SymbolMatrix:
    """`symbols` has the key of each cell, in reading order. `groups` has the cells that flash together."""

    def __init__(self, symbols: str, columns: int, *, is_singly: bool = False) -> None:
        self.symbols, self.columns = symbols, columns
        self._blocks: list[dict[str, list[int]]] = [{}] if is_singly else [{}, {}]
        for cell, symbol in enumerate(symbols):
            if is_singly:
                self._blocks[0][f"cell{cell + 1}"] = [cell]
            elif symbol != EMPTY:
                self._blocks[0].setdefault(f"row{cell // columns + 1}", []).append(cell)
                self._blocks[1].setdefault(f"column{cell % columns + 1}", []).append(cell)
        self.groups = {name: cells for block in self._blocks for name, cells in block.items()}

    @classmethod
    def of_alphabet(cls, alphabet: Alphabet, last: str = "") -> "SymbolMatrix":
        """As square as the symbols allow. They end with space, delete and the keys in `last`."""
        symbols = alphabet.symbols.replace(SPACE, "") + SPACE + DELETE
        if len(symbols) < MIN_SYMBOLS:
            raise BbciError(
                f"A target must be rare among the flashes. Give alphabet {MIN_SYMBOLS - 2} or more."
            )
        return cls(symbols + last, ceil(sqrt(len(symbols + last))))

    @classmethod
    def of_keypad(cls, keypad: Keypad, alphabet: Alphabet, words: int) -> "SymbolMatrix":
        """Symbols never move. To their right is a column with room for so many `words`."""
        if keypad.name is KeypadName.YES_NO:
            yes, no, delete, *menu = keypad.chances
            return cls(yes + EMPTY + no + delete + EMPTY + ("".join(menu) or EMPTY), 3, is_singly=True)
        if keypad.name is not KeypadName.LETTERS:
            return cls("".join(keypad.chances).ljust(SMALL_KEYPAD, EMPTY), 3, is_singly=True)
        grid = cls.of_alphabet(alphabet, MENU * (MENU in keypad.chances))
        if not words:
            return grid
        width, offered = grid.columns, WORD_KEYS[: len(keypad.labels)]
        rows = range(max(words, ceil(len(grid.symbols) / width)))
        lines = (grid.symbols[row * width :][:width].ljust(width, EMPTY) for row in rows)
        return cls(
            "".join(line + (offered[row : row + 1] or EMPTY) for row, line in enumerate(lines)), width + 1
        )

    def round(self, random: Random) -> list[str]:
        """All rows and then all columns, each shuffled, so that a symbol seldom flashes twice running."""
        return [group for block in self._blocks for group in random.sample(list(block), len(block))]

    def round_in_doubt(self, probabilities: Floats, last: str, random: Random) -> list[str]:
        """Only the rows and columns of the likeliest cell and of its rivals. `last` has just flashed."""
        if len(self._blocks) == 1:
            return self.round(random)
        leader, coming = int(probabilities.argmax()), [last]
        for block in self._blocks:
            held = {name: float(probabilities[cells].sum()) for name, cells in block.items()}
            least = _LEAST_DOUBT * (probabilities.sum() - probabilities[leader])
            count = max(_FEWEST_GROUPS, sum(chance >= least for chance in held.values()))
            names = sorted(held, key=lambda name: -held[name])[:count]
            random.shuffle(names)
            if leader in self.groups[names[0]] and leader in self.groups[coming[-1]]:
                names.reverse()
            coming += names
        return coming[1:]
