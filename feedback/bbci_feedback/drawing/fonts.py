"""A line of text in any script that an installed font covers. Sizes are in pixels."""

import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pygame

from bbci_feedback.drawing.palette import Color

_PLAIN_BELOW = "\u0250"  # Latin letters, which the built-in font has and which need no shaping
_NO_SCRIPT = ("Zyyy", "Zinh", "Zzzz")  # digits, punctuation and accents take that of their neighbours
_RIGHT_TO_LEFT = ("R", "AL")


class _TextRun(NamedTuple):
    """Characters that are drawn in one go."""

    words: str
    file: Path
    script: str = "Latn"  # ISO 15924
    is_reversed: bool = False


def render(words: str, size: int, color: Color, bold: bool) -> pygame.Surface:
    parts = [(_font(stretch, size), stretch.words) for stretch in _stretches(words, bold)]
    images = [font.render(part, True, color) if font.size(part)[0] else None for font, part in parts]
    if len(images) == 1 and images[0]:
        return images[0]
    # All stand on one baseline, with as much room above as below the built-in font's own line.
    usual = _font(_TextRun("", _built_in(bold)), size)
    line = pygame.Surface((width(words, size, bold), usual.get_height() + 2 * size), pygame.SRCALPHA)
    x = 0
    for (font, _), image in zip(parts, images, strict=True):
        if image:
            line.blit(image, (x, size + usual.get_ascent() - font.get_ascent()))
            x += image.width
    return line


def width(words: str, size: int, bold: bool) -> int:
    return sum(_font(stretch, size).size(stretch.words)[0] for stretch in _stretches(words, bold))


def uncovered(words: str) -> str:
    """The characters that no font has. Asking also finds the fonts for the others, which takes a moment."""
    asked = dict.fromkeys(filter(str.isprintable, words))
    return "".join(sign for sign in asked if sign >= _PLAIN_BELOW and not _file_for(sign, False))


def reads_leftward(words: str) -> bool:
    """Whether the first letter is of a script such as Arabic or Hebrew."""
    kinds = map(unicodedata.bidirectional, words)
    return next((kind for kind in kinds if kind in ("L", *_RIGHT_TO_LEFT)), "L") != "L"


def installed_fonts() -> list[Path]:
    """Plain faces without serifs come first."""
    from matplotlib.font_manager import findSystemFonts  # slow to import, and seldom needed

    def rank(file: Path) -> tuple[bool, bool, str]:
        name = file.stem.lower()
        styles = ("bold", "italic", "oblique", "light", "thin", "black", "mono", "condensed")
        return any(style in name for style in styles), "serif" in name, name

    # LastResort, of macOS, claims every character and draws boxes.
    return sorted((Path(file) for file in findSystemFonts() if "lastresort" not in file.lower()), key=rank)


@lru_cache(maxsize=2048)
def _stretches(words: str, bold: bool) -> list[_TextRun]:
    """From left to right."""
    words = "".join(sign if sign.isprintable() or sign in "\u200c\u200d" else " " for sign in words)
    if all(sign < _PLAIN_BELOW for sign in words):
        return [_TextRun(words, _built_in(bold))]
    is_leftward, stretches = reads_leftward(words), []
    for is_reversed, signs in groupby(zip(words, _directions(words), strict=True), key=lambda pair: pair[1]):
        pieces = list(_by_font("".join(sign for sign, _ in signs), is_reversed, bold))
        stretches += pieces if is_reversed == is_leftward else pieces[::-1]
    return stretches[::-1] if is_leftward else stretches


def _directions(words: str) -> list[bool]:
    """Whether each character runs leftward. Punctuation follows like neighbours, or else the line."""
    of_line = reads_leftward(words)
    known = {"L": False, "EN": False, "AN": False, "R": True, "AL": True}
    own = [known.get(unicodedata.bidirectional(sign)) for sign in words]
    directions: list[bool] = []
    for index, direction in enumerate(own):
        if direction is None:
            before = directions[-1] if directions else of_line
            after = next((later for later in own[index:] if later is not None), of_line)
            direction = before if before == after or unicodedata.combining(words[index]) else of_line
        directions.append(direction)
    return directions


def _by_font(words: str, is_reversed: bool, bold: bool) -> Iterator[_TextRun]:
    from fontTools.unicodedata import script

    kinds: list[tuple[Path, str]] = []
    for sign in words:
        if kinds and script(sign) in _NO_SCRIPT and (sign in "\u200c\u200d" or _has(kinds[-1][0], sign)):
            kinds.append(kinds[-1])
        else:
            kinds.append((_file_for(sign, bold) or _built_in(bold), script(sign)))
    for (file, code), signs in groupby(zip(words, kinds, strict=True), key=lambda pair: pair[1]):
        yield _TextRun("".join(sign for sign, _ in signs), file, code, is_reversed)


_found: list[Path] = []  # installed fonts that have served; they are tried first, so that a text has one face


@lru_cache(maxsize=8192)
def _file_for(sign: str, bold: bool) -> Path | None:
    for file in (_built_in(bold), _built_in(False), *_found):
        if _has(file, sign):
            return file
    for file in _installed():
        if _has(file, sign):
            _found.append(file)
            return file
    return None


@cache
def _installed() -> list[Path]:
    return installed_fonts()


def _has(file: Path, sign: str) -> bool:
    return ord(sign) in _characters(file)


@cache
def _characters(file: Path) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):  # a damaged file
        if (face := FT2Font(str(file))).scalable:
            return frozenset(face.get_charmap())
    return frozenset()


def _font(stretch: _TextRun, size: int) -> pygame.Font:
    return _opened(stretch.file, stretch.script, stretch.is_reversed, size)


@lru_cache(maxsize=128)
def _opened(file: Path, script: str, is_reversed: bool, size: int) -> pygame.Font:
    pygame.font.init()
    font = pygame.Font(file, size)
    if script != "Latn":
        with suppress(pygame.error):  # a pygame that was built without HarfBuzz cannot join letters
            font.set_script(script)
            font.set_direction(pygame.DIRECTION_RTL if is_reversed else pygame.DIRECTION_LTR)
    return font


@cache
def _built_in(bold: bool) -> Path:
    """Matplotlib's fonts are on every machine that has this package, and cover many alphabets."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return Path(spec.origin).parent / "mpl-data/fonts/ttf" / f"DejaVuSans{'-Bold' * bold}.ttf"
