"""A window with a steady pace, and the keys pressed in it."""

import os
import sys
import warnings
from collections import deque
from collections.abc import Callable
from itertools import pairwise
from time import perf_counter, process_time, sleep
from typing import NamedTuple

import pygame

from bbci_feedback.drawing.canvas import HEIGHT, WIDTH, Canvas
from bbci_feedback.drawing.palette import ACTIVE, GROUND
from bbci_feedback.window.frame_timing import FramePacer
from bbci_online.errors import BbciError

POLL_S = 0.001
_TRIAL_FLIPS = 20
_UNSEEN_DRIVERS = ("offscreen", "dummy")
_COSTLY_FLIP_S = 0.003  # of CPU: OpenGL in software, as on a remote desktop, where plain X11 is far faster
_SDL_HINTS = {
    "SDL_VIDEO_MINIMIZE_ON_FOCUS_LOSS": "0",  # the operator clicks on another screen
    "SDL_NO_SIGNAL_HANDLERS": "1",
}
_SDL_HINTS_ON_WINDOWS = {
    "SDL_WINDOWS_DPI_AWARENESS": "permonitorv2",  # or a scaled display stretches and blurs the picture
    # SDL would take Direct3D 9, whose flips return up to three frames before they are shown.
    # With Direct3D 11 it lets no frame wait behind another.
    "SDL_RENDER_DRIVER": "direct3d11",
}


class Press(NamedTuple):
    key: str  # as pygame names it: "f", "left", "space"
    time_s: float


class Display:
    """No window: it only keeps the pace. Times are `perf_counter()`."""

    is_visible = False
    is_watched = False  # a person can see it
    escape_closes = True  # if false, Escape is a key like any other

    def __init__(self) -> None:
        self.pacer = FramePacer(perf_counter())
        self.presses: deque[Press] = deque()
        self.held: set[str] = set()
        self.is_closed = False
        self._began_s = perf_counter()

    def wait(self) -> float:
        """Until it is time to make a frame. Returns the time that the frame stands for."""
        self._idle(self.pacer.wake_s)
        self._began_s = perf_counter()
        return self.pacer.dt_s

    def show(self, draw: Callable[[Canvas], None]) -> float:
        """Returns the time at which the flip was done."""
        self._draw(draw)
        work_s = perf_counter() - self._began_s
        self._flip()
        flip_s = perf_counter()
        self.pacer.flipped(flip_s, work_s)
        return flip_s

    def close(self) -> None:
        self.is_closed = True

    def _idle(self, until_s: float) -> None:
        sleep(max(0.0, until_s - perf_counter()))

    def _draw(self, draw: Callable[[Canvas], None]) -> None:
        pass

    def _flip(self) -> None:
        pass


class Window(Display):
    """Escape closes it, and F11 switches between window and full screen. Call `has_display` first."""

    is_visible = True

    def __init__(self, title: str, *, fullscreen: bool = False, display: int = 0) -> None:
        super().__init__()
        count = pygame.display.get_num_displays()
        if not 0 <= display < count:
            raise BbciError(f"There is no display {display}. Choose one from 0 to {count - 1}.")
        self.pointer: tuple[float, float] | None = None  # on the stage, of the last click or drag
        self._title, self._display, self._polled_s = title, display, perf_counter()
        self.is_watched = pygame.display.get_driver() not in _UNSEEN_DRIVERS
        self._open(fullscreen)

    def close(self) -> None:
        super().close()
        pygame.display.quit()

    def _open(self, fullscreen: bool) -> None:
        self._is_fullscreen = fullscreen
        self._set_mode(vsync=True)
        began_s = process_time()
        self.pacer = self._measured_pacer()
        is_costly = (process_time() - began_s) / _TRIAL_FLIPS > _COSTLY_FLIP_S
        if is_costly and not self.pacer.has_vsync and pygame.display.get_driver() == "x11":
            os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")
            self._set_mode(vsync=False)
            self.pacer = self._measured_pacer()

    def _set_mode(self, *, vsync: bool) -> None:
        if pygame.display.get_surface():
            pygame.display.quit()  # a window that only changes its mode may keep its old place
            has_display()
            self.held.clear()
        pygame.display.set_caption(f"{self._title} - bbci")
        pygame.display.set_icon(_icon())
        width, height = pygame.display.get_desktop_sizes()[self._display]
        if not self._is_fullscreen:
            share = min(0.8, 0.8 * width / WIDTH, 0.8 * height / HEIGHT)
            width, height = round(share * WIDTH), round(share * HEIGHT)
        flags = pygame.FULLSCREEN if self._is_fullscreen else pygame.RESIZABLE
        with warnings.catch_warnings(action="ignore"):  # of a slow renderer; the flips are measured anyway
            try:
                pygame.display.set_mode((width, height), flags, display=self._display, vsync=vsync)
            except pygame.error:
                pygame.display.set_mode((width, height), flags, display=self._display)
        pygame.mouse.set_visible(not self._is_fullscreen)
        pygame.key.stop_text_input()  # or an input method may hold keys back

    def _measured_pacer(self) -> FramePacer:
        times = []
        for _ in range(_TRIAL_FLIPS):
            pygame.event.pump()
            self._draw(Canvas.clear)
            self._flip()
            times.append(perf_counter())
        flips_s = [later - earlier for earlier, later in pairwise(times)]
        return FramePacer(times[-1], pygame.display.get_current_refresh_rate(), flips_s)

    def _idle(self, until_s: float) -> None:
        self._poll()
        while (left_s := until_s - perf_counter()) > 0:
            sleep(min(left_s, POLL_S))
            self._poll()

    def _poll(self) -> None:
        """pygame's events carry no time, so a key is stamped midway between two looks at the queue."""
        events, before_s = pygame.event.get(), self._polled_s
        self._polled_s = perf_counter()
        for event in events:
            if event.type == pygame.QUIT:
                self.is_closed = True
            elif event.type == pygame.KEYDOWN:
                self._press(Press(pygame.key.name(event.key), (before_s + self._polled_s) / 2))
            elif event.type == pygame.KEYUP:
                self.held.discard(pygame.key.name(event.key))
            elif event.type == pygame.MOUSEBUTTONDOWN or (
                event.type == pygame.MOUSEMOTION and event.buttons[0]
            ):
                self.pointer = _canvas().on_stage(event.pos)

    def _press(self, press: Press) -> None:
        if press.key == "escape" and self.escape_closes:
            self.is_closed = True
        elif press.key == "f11":
            self._open(not self._is_fullscreen)
        else:
            self.presses.append(press)
            self.held.add(press.key)

    def _draw(self, draw: Callable[[Canvas], None]) -> None:
        draw(_canvas())

    def _flip(self) -> None:
        pygame.display.flip()


def has_display() -> bool:
    """Whether a window can be seen. SDL falls back on drivers that show nothing; those count if asked for."""
    if sys.platform == "linux" and not os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"}:
        return False  # without asking SDL, whose search prints errors of its own
    for hint, value in (_SDL_HINTS | (_SDL_HINTS_ON_WINDOWS if sys.platform == "win32" else {})).items():
        os.environ.setdefault(hint, value)
    try:
        pygame.display.init()
    except pygame.error:
        return False
    pygame.display.set_allow_screensaver(False)  # a participant touches nothing for an hour
    return "SDL_VIDEODRIVER" in os.environ or pygame.display.get_driver() not in _UNSEEN_DRIVERS


def count_displays() -> int:
    """How many screens a window can open on."""
    count = pygame.display.get_num_displays() if has_display() else 0
    pygame.display.quit()
    return count


def _canvas() -> Canvas:
    surface = pygame.display.get_surface()
    assert surface
    return Canvas(surface)


def _icon() -> pygame.Surface:
    icon = pygame.Surface((64, 64))
    icon.fill(GROUND)
    icon.fill(ACTIVE, (10, 27, 44, 10))
    icon.fill(ACTIVE, (27, 10, 10, 44))
    return icon
