"""Typing the text into another program's window."""

import os
import shutil
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module

import pygame

from bbci_feedback.rules import Scene
from bbci_feedback.spelling.programs import Background, run
from bbci_feedback.spelling.text import common_start
from bbci_online.errors import BbciError

Typist = Callable[[int, str], None]  # presses Backspace so often, and then types a text


class Keystrokes:
    """Called with each scene, it makes the window that has the focus follow the typed text.

    While the speller's own window has the focus the keys wait, since P would pause it. Only symbols of the
    alphabet are typed, and never Enter. Backspace removes no more than was typed.
    """

    def __init__(self) -> None:
        self._typist = _xdotool() if sys.platform == "linux" else _pynput()
        self._sent = ""
        self.background = Background("The keys were not typed")

    def __call__(self, scene: Scene) -> None:
        typed = scene["typed"]
        if typed != self._sent and not (pygame.display.get_init() and pygame.key.get_focused()):
            kept = len(common_start(typed, self._sent))
            self.background.do(partial(self._typist, len(self._sent) - kept, typed[kept:]))
            self._sent = typed


def _xdotool() -> Typist:
    if not shutil.which("xdotool"):
        raise BbciError("keystrokes=true needs xdotool. Install it, as with: sudo apt install xdotool")
    if not os.environ.get("DISPLAY"):
        raise BbciError("keystrokes=true needs an X11 display. Run the speller on the desktop.")

    def typist(backspaces: int, text: str) -> None:
        if backspaces:
            run(["xdotool", "key", "--clearmodifiers", *["BackSpace"] * backspaces])
        if text:
            run(["xdotool", "type", "--clearmodifiers", "--file", "-"], text)

    return typist


def _pynput() -> Typist:
    try:
        keyboard = import_module("pynput.keyboard")
    except ImportError as error:
        raise BbciError("keystrokes=true needs pynput. Run: pip install pynput") from error
    controller = keyboard.Controller()

    def typist(backspaces: int, text: str) -> None:
        for _ in range(backspaces):
            controller.tap(keyboard.Key.backspace)
        controller.type(text)

    return typist
