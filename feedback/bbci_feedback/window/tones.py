"""Short tones for cues and outcomes. Each one that sounds has a marker."""

import os
from collections.abc import Collection, Iterable

import numpy as np
import pygame

from bbci_feedback.rules import for_player
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.markers import HIT, MISS, TIMEOUT, TRIAL

RATE_HZ = 44100
BUFFER = 512  # samples
NOTE_S, RAMP_S, LEVEL = 0.09, 0.01, 0.3
# The pitches of each tone's notes. All cues sound alike, so that the ear's response tells no class.
NOTES_HZ = {"cue": (660,), "success": (660, 990), "failure": (330, 220), "end": (523, 659, 784)}
_KINDS = {"off": (), "cues": ("cue", "end"), "outcomes": ("success", "failure", "end"), "all": (*NOTES_HZ,)}
_OF_OUTCOME = {HIT: "success", MISS: "failure", TIMEOUT: "failure"}


class Tones:
    """`choice` is the setting `tones`. Without a sound device it is silent, and `problem` says so."""

    def __init__(self, choice: str) -> None:
        self.problem = ""
        self._sounds: dict[str, pygame.mixer.Sound] = {}
        if _KINDS[choice] and _open_device():
            self._sounds = {kind: _sound(waveform(NOTES_HZ[kind])) for kind in _KINDS[choice]}
        elif _KINDS[choice]:
            self.problem = "There is no sound device, so the run goes on without tones."

    def play(self, labels: Iterable[str], classes: Collection[str], *, has_ended: bool) -> list[str]:
        """Sound what a frame's markers call for, and return the tone's marker. An outcome outranks a cue."""
        if not self._sounds:
            return []
        plain = [label.removeprefix(for_player(0, "")).removeprefix(for_player(1, "")) for label in labels]
        kinds = [_OF_OUTCOME[label] for label in plain if label in _OF_OUTCOME]
        kinds += ["cue"] * any(label in (TRIAL, *classes) or label.startswith("rest/") for label in plain)
        for kind in kinds + ["end"] * has_ended:
            if kind in self._sounds:
                self._sounds[kind].play()
                return [f"tone/{kind}"]
        return []


def waveform(notes_hz: Iterable[float]) -> Floats:
    """(samples,) from −1 to 1. The ramps keep a note from clicking."""
    time_s = np.arange(round(NOTE_S * RATE_HZ)) / RATE_HZ
    envelope = LEVEL * np.minimum(1, np.minimum(time_s, NOTE_S - time_s) / RAMP_S)
    return np.concatenate([envelope * np.sin(2 * np.pi * pitch_hz * time_s) for pitch_hz in notes_hz])


def _sound(wave: Floats) -> pygame.mixer.Sound:
    return pygame.mixer.Sound(buffer=(32767 * wave).astype(np.int16).tobytes())


def _open_device() -> bool:
    """SDL's silent driver counts only if it was asked for."""
    try:
        pygame.mixer.init(RATE_HZ, -16, 1, BUFFER, allowedchanges=0)
    except (pygame.error, NotImplementedError):
        return False
    return "SDL_AUDIODRIVER" in os.environ or pygame.mixer.get_driver() != "dummy"
