"""The sound of a call for help."""

import sys

import numpy as np
import pygame

from bbci_feedback.rules import Scene
from bbci_feedback.spelling.programs import Background

_RATE_HZ = 22050
_TONES_HZ = (880, 660, 880, 660, 0, 0)  # in turn; 0 is silence
_TONE_S = 0.3


class Alarm:
    """Called with each scene, it sounds from the call until its end, even if the signal is lost meanwhile."""

    def __init__(self) -> None:
        self._is_on = False
        self.background = Background("The call for help makes no sound")
        _silence()  # that of the run before

    def __call__(self, scene: Scene) -> None:
        if scene["help"] != self._is_on:
            self._is_on = scene["help"]
            self.background.do(_sound if self._is_on else _silence)
            print(
                "\aThe participant calls for help." if self._is_on else "The call has ended.", file=sys.stderr
            )


def _sound() -> None:
    pygame.mixer.init(_RATE_HZ, size=-16, channels=1, allowedchanges=0)
    times_s = np.arange(round(_TONE_S * _RATE_HZ)) / _RATE_HZ
    fade = np.minimum(1, np.minimum(times_s, _TONE_S - times_s) / 0.02)
    wave = np.concatenate([fade * np.sin(2 * np.pi * tone_hz * times_s) for tone_hz in _TONES_HZ])
    pygame.mixer.Sound(buffer=(28000 * wave).astype(np.int16).tobytes()).play(loops=-1)


def _silence() -> None:
    if pygame.mixer.get_init():
        pygame.mixer.stop()
