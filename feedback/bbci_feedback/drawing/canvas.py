"""A stage of 1600 by 900 units with smooth edges, centred in a window of any size."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Literal

import pygame

from bbci_feedback.drawing import polygons, sprites
from bbci_feedback.drawing.palette import GROUND, INK, Color
from bbci_feedback.presentation import NO_LAB_FILES, translation
from bbci_feedback.texts.translation import ENGLISH

WIDTH, HEIGHT = 1600, 900
Point = Sequence[float]  # x to the right, y downward
Align = Literal["left", "center", "right"]

_SHIFT = {"left": 0.0, "center": 0.5, "right": 1.0}


class Canvas:
    """A stage of 1600 by 900 units, with x to the right and y downward. All lengths are in these units.

    Parameters
    ----------
    surface
        The stage is scaled to fit it, and centred.
    """

    def __init__(self, surface: pygame.Surface) -> None:
        self.surface = surface
        width, height = surface.get_size()
        self.scale = max(min(width / WIDTH, height / HEIGHT), 1e-3)  # pixels a unit
        self._origin = ((width - WIDTH * self.scale) / 2, (height - HEIGHT * self.scale) / 2)
        # The window's own edges, which lie beyond the stage's unless it is 16:9.
        self.left, self.top = (-offset / self.scale for offset in self._origin)
        self.right, self.bottom = WIDTH - self.left, HEIGHT - self.top
        self.language, self.lab = ENGLISH, NO_LAB_FILES
        self.shows_score = True  # if false, a view leaves out its points and rates

    def inset(self, x: float, y: float, width: float, height: float) -> "Canvas":
        """A whole stage, scaled into a rectangle of this one.

        Parameters
        ----------
        x, y
            The rectangle's top left corner.
        width, height
            Its size.
        """
        box = pygame.Rect(self.in_window((x, y)), (self._length(width), self._length(height)))
        inset = Canvas(self.surface.subsurface(box.clip(self.surface.get_rect())))
        inset.language, inset.lab, inset.shows_score = self.language, self.lab, self.shows_score
        return inset

    def translated(self, text: str) -> str:
        """Fixed text in the participant's language, or as the lab's text file has it.

        Parameters
        ----------
        text
            In English. It stays so if there is no translation.
        """
        return translation(self.language, self.lab)(text)

    def on_stage(self, pixel: Point) -> tuple[float, float]:
        """Convert a place in the window, such as that of a click, to units of the stage.

        Parameters
        ----------
        pixel : (x, y)
            From the window's top left corner.
        """
        return (pixel[0] - self._origin[0]) / self.scale, (pixel[1] - self._origin[1]) / self.scale

    def in_window(self, point: Point) -> tuple[float, float]:
        """Convert a place on the stage to pixels of `surface`.

        Parameters
        ----------
        point : (x, y)
            In units of the stage.
        """
        return self._origin[0] + point[0] * self.scale, self._origin[1] + point[1] * self.scale

    def clear(self, color: Color = GROUND) -> None:
        """Fill the whole window.

        Parameters
        ----------
        color : (red, green, blue)
            Each from 0 to 255, as in `palette`.
        """
        self.surface.fill(color)

    def veil(self) -> None:
        """Fade all that is drawn so far towards the ground."""
        self.surface.blit(sprites.veil(self.surface.get_size()))

    def rect(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        color: Color,
        radius: float = 0,
        outline: float = 0,
    ) -> None:
        """Draw a rectangle.

        Parameters
        ----------
        x, y
            Its top left corner.
        width, height
            Its size.
        color : (red, green, blue)
            Each from 0 to 255.
        radius
            Of its corners.
        outline
            The width of its edge, which lies inside it. Zero fills it.
        """
        left, top = map(round, self.in_window((x, y)))
        box = pygame.Rect(left, top, self._length(width), self._length(height))
        if width <= 0 or height <= 0:
            return
        corner = min(round(radius * self.scale), box.w // 2, box.h // 2)
        edge = self._length(outline) if outline else 0
        if edge:
            parts = [
                (left + corner, top, box.w - 2 * corner, edge),
                (left + corner, box.bottom - edge, box.w - 2 * corner, edge),
                (left, top + corner, edge, box.h - 2 * corner),
                (box.right - edge, top + corner, edge, box.h - 2 * corner),
            ]
        else:
            parts = [
                (left + corner, top, box.w - 2 * corner, corner),
                (left + corner, box.bottom - corner, box.w - 2 * corner, corner),
                (left, top + corner, box.w, box.h - 2 * corner),
            ]
        for part in parts:
            self.surface.fill(color, self.surface.get_clip().clip(part))
        if corner:
            disc = sprites.disc(2 * corner, edge, color)
            for column, row in ((0, 0), (0, 1), (1, 0), (1, 1)):
                place = (left + column * (box.w - corner), top + row * (box.h - corner))
                self.surface.blit(disc, place, (column * corner, row * corner, corner, corner))

    def circle(self, center: Point, radius: float, color: Color, outline: float = 0) -> None:
        """Draw a circle.

        Parameters
        ----------
        center : (x, y)
            Its middle.
        radius
            To its outer edge.
        color : (red, green, blue)
            Each from 0 to 255.
        outline
            The width of its edge. Zero fills it.
        """
        if radius <= 0:
            return
        size = self._length(2 * radius)
        x, y = self.in_window(center)
        disc = sprites.disc(size, self._length(outline) if outline else 0, color)
        self.surface.blit(disc, (round(x - size / 2), round(y - size / 2)))

    def polygon(self, points: Iterable[Point], color: Color, outline: float = 0) -> None:
        """Draw a closed shape.

        Parameters
        ----------
        points : (corners, 2)
            The x and y of each corner, in order.
        color : (red, green, blue)
            Each from 0 to 255.
        outline
            The width of its edge. Zero fills it.
        """
        corners = list(points)
        if outline:
            self.line([*corners, corners[0]], color, outline)
        else:
            polygons.fill(self.surface, self._complex(corners), color)

    def line(self, points: Iterable[Point], color: Color, width: float = 2) -> None:
        """Draw a line with round ends and joints.

        Parameters
        ----------
        points : (points, 2)
            The x and y of each point that it passes through.
        color : (red, green, blue)
            Each from 0 to 255.
        width
            Zero gives a hairline, which is the fastest.
        """
        path = list(points)
        if width * self.scale <= 1:
            if len(path) > 1:
                pygame.draw.aalines(self.surface, color, False, [self.in_window(point) for point in path])
            return
        for start, end in pairwise(self._complex(path)):
            polygons.stroke(self.surface, start, end, width * self.scale, color)
        for point in path:
            self.circle(point, width / 2, color)

    def stamp(self, center: Point, radius: float, draw: Callable[..., None], *arguments: Hashable) -> None:
        """Copy a picture that is drawn only once, on bare ground. This is quick for one that seldom changes.

        Parameters
        ----------
        center : (x, y)
            Where the picture's (0, 0) goes.
        radius
            How far the picture reaches from there.
        draw
            Called as `draw(canvas, *arguments)`.
        *arguments
            Hashable values. Other values give another picture.
        """
        half = self._length(radius)
        x, y = self.in_window(center)
        self.surface.blit(_stamp(half, self.scale, draw, arguments), (round(x) - half, round(y) - half))

    def text(
        self,
        text: str,
        at: Point,
        size: float = 32,
        color: Color = INK,
        *,
        align: Align = "center",
        bold: bool = False,
        max_width: float = WIDTH,
    ) -> None:
        """Write one line.

        Parameters
        ----------
        text
            What to write.
        at : (x, y)
            The line is centred on this height.
        size
            Of the font.
        color : (red, green, blue)
            Each from 0 to 255.
        align
            Which part of the line lies at x: `left`, `center` or `right`.
        bold
            Whether the font is bold.
        max_width
            The font shrinks until the line fits this.
        """
        if not text:
            return
        pixels, room = self._length(size), max_width * self.scale
        while pixels > 1 and (width := sprites.text_width(text, pixels, bold)) > max(room, 1):
            pixels = max(1, int(pixels * room / width))  # widths are not quite in proportion to size
        image = sprites.text(text, pixels, color, bold)
        x, y = self.in_window(at)
        self.surface.blit(image, (round(x - image.width * _SHIFT[align]), round(y - image.height / 2)))

    def text_width(self, text: str, size: float = 32, *, bold: bool = False) -> float:
        """Measure a line, in units of the stage.

        Parameters
        ----------
        text, size, bold
            As for `text`.
        """
        return sprites.text_width(text, self._length(size), bold) / self.scale

    def _length(self, units: float) -> int:
        return max(1, round(units * self.scale))

    def _complex(self, points: Iterable[Point]) -> list[complex]:
        origin, scale = complex(*self._origin), self.scale
        return [origin + complex(point[0], point[1]) * scale for point in points]


@lru_cache(maxsize=64)
def _stamp(
    half: int, scale: float, draw: Callable[..., None], arguments: tuple[Hashable, ...]
) -> pygame.Surface:
    canvas = Canvas(pygame.Surface((2 * half, 2 * half)))
    canvas.scale, canvas._origin = scale, (half, half)
    canvas.clear()
    draw(canvas, *arguments)
    canvas.surface.set_colorkey(GROUND, pygame.RLEACCEL)
    return canvas.surface
