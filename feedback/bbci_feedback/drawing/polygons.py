"""Filled polygons with smooth edges, which pygame lacks. Points are pixels, as complex numbers."""

import pygame

from bbci_feedback.drawing.palette import Color

_PIXEL_CENTER = 0.5 + 0.5j


def fill(surface: pygame.Surface, corners: list[complex], color: Color) -> None:
    """A hard-edged core, and a soft line along it that hides its steps.

    pygame rounds the ends of a row up or down by the order of the corners. Filling in both orders rounds
    them outward, and so the line runs one pixel to the left or right of the core.
    """
    edges = [(at, to - at) for at, to in zip(corners, corners[1:] + corners[:1], strict=True) if at != to]
    if len(edges) < 3:
        return
    outward = -1j if sum((at.conjugate() * edge).imag for at, edge in edges) > 0 else 1j
    core, fringe = [], []
    before = outward * edges[-1][1] / abs(edges[-1][1])
    for at, edge in edges:
        after = outward * edge / abs(edge)
        miter = (before + after) / max(0.5, 1 + (after / before).real)  # moves both edges by one pixel
        inner = at - miter / 2 - _PIXEL_CENTER
        first, second = (1 if before.real > 0 else -1), (1 if after.real > 0 else -1)
        x, y = round(inner.real) - (first + second) // 2, round(inner.imag)
        core.append((x, y))
        fringe += [(x + first, y)] if first == second else [(x + first, y), (x + second, y)]
        before = after
    pygame.draw.polygon(surface, color, core)
    pygame.draw.polygon(surface, color, core[::-1])
    pygame.draw.aalines(surface, color, True, fringe)


def stroke(surface: pygame.Surface, start: complex, end: complex, width: float, color: Color) -> None:
    """A straight line with square ends. A thin one has no room for a core, and is made of soft lines."""
    if start == end:
        return
    across = 1j * (end - start) / abs(end - start)
    if width >= 4:
        half = across * width / 2
        fill(surface, [start + half, end + half, end - half, start - half], color)
        return
    count = max(1, round(2 * width - 2))
    for index in range(count):
        shift = across * (index - (count - 1) / 2) / 2 - _PIXEL_CENTER
        first, last = start + shift, end + shift
        pygame.draw.aaline(surface, color, (first.real, first.imag), (last.real, last.imag))
