"""Text and shapes, rendered once. Sizes are in pixels."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import pygame

from bbci_feedback.drawing import fonts
from bbci_feedback.drawing.palette import GROUND, Color
from bbci_online.errors import BbciError


@lru_cache(maxsize=512)
def text(words: str, size: int, color: Color, bold: bool) -> pygame.Surface:
    return fonts.render(words, size, color, bold)


@lru_cache(maxsize=2048)
def text_width(words: str, size: int, bold: bool) -> int:
    return fonts.width(words, size, bold)


@lru_cache(maxsize=32)
def picture(file: Path, size: int) -> pygame.Surface:
    """Scaled so that its longer side is `size`."""
    image = loaded_picture(file)
    return pygame.transform.smoothscale(image, image.get_rect().fit((0, 0, size, size)).size)


@lru_cache(maxsize=32)
def loaded_picture(file: Path) -> pygame.Surface:
    """No larger than a screen needs, so that scaling it costs no frame."""
    try:
        image = pygame.image.load(file)
    except (pygame.error, OSError) as error:
        raise BbciError(f"{file} is no picture that can be shown. Save it again as PNG.") from error
    full_color = pygame.Surface(image.size, pygame.SRCALPHA)
    full_color.blit(image)
    return pygame.transform.smoothscale_by(full_color, min(1.0, 1024 / max(image.size)))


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
