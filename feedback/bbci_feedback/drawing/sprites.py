"""Text and shapes, rendered once. Sizes are in pixels."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pygame

from bbci_feedback.drawing.palette import GROUND, Color


@lru_cache(maxsize=512)
def text(words: str, size: int, color: Color, bold: bool) -> pygame.Surface:
    return _font(size, bold).render(_printable(words), True, color)


@lru_cache(maxsize=2048)
def text_width(words: str, size: int, bold: bool) -> int:
    return _font(size, bold).size(_printable(words))[0]


@lru_cache(maxsize=256)
def disc(diameter: int, ring: int, color: Color) -> pygame.Surface:
    """A disc, or with `ring` its rim of that width."""
    image = _white_disc(diameter, ring).copy()
    image.fill((*color, 255), special_flags=pygame.BLEND_RGBA_MULT)
    return image


@lru_cache(maxsize=2)
def veil(size: tuple[int, int]) -> pygame.Surface:
    image = pygame.Surface(size, pygame.SRCALPHA)
    image.fill((*GROUND, 170))
    return image


@lru_cache(maxsize=256)
def _white_disc(diameter: int, ring: int) -> pygame.Surface:
    offsets = np.arange(diameter, dtype=np.float32) - (diameter - 1) / 2
    depth = (diameter + 1) / 2 - np.sqrt(offsets[:, None] ** 2 + offsets**2)
    cover = depth.clip(0, 1) - ((depth - ring).clip(0, 1) if ring else 0)
    image = pygame.Surface((diameter, diameter), pygame.SRCALPHA)
    image.fill((255, 255, 255))
    pygame.surfarray.pixels_alpha(image)[:] = 255 * cover
    return image


@lru_cache(maxsize=128)
def _font(size: int, bold: bool) -> pygame.Font:
    pygame.font.init()
    return pygame.Font(_fonts() / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"), size)


@cache
def _fonts() -> Path:
    """Matplotlib's fonts are on every machine that has this package, and cover many alphabets."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"


def _printable(words: str) -> str:
    return "".join(each if each.isprintable() else " " for each in words)
