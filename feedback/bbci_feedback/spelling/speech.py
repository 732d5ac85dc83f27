"""Speaking with the system's own voice."""

import shutil
import sys
from functools import partial

from bbci_feedback.rules import Scene
from bbci_feedback.spelling.languages import LANGUAGES
from bbci_feedback.spelling.programs import Background, run
from bbci_online.errors import BbciError

_WINDOWS_SCRIPT = (
    "Add-Type -AssemblyName System.Speech;"
    "$reader = New-Object IO.StreamReader([Console]::OpenStandardInput(), [Text.Encoding]::UTF8);"
    "(New-Object System.Speech.Synthesis.SpeechSynthesizer).Speak($reader.ReadToEnd())"
)


class Speech:
    """Called with each scene, it speaks what the rules have newly said."""

    def __init__(self, language: str) -> None:
        self._language = language
        self._sayings = 0
        self.background = Background("Nothing was spoken")

    def __call__(self, scene: Scene) -> None:
        if scene["sayings"] != self._sayings:
            self._sayings = scene["sayings"]
            self.background.do(partial(self._speak, scene["said"]))

    def _speak(self, text: str) -> None:
        command = speech_command(sys.platform, self._language)
        if not shutil.which(command[0]):
            raise BbciError(f"{command[0]} is missing. Install it, as with: sudo apt install espeak-ng")
        # A voice spells out words in capitals, and takes [[...]] for orders.
        run(command, (text.lower() if text.isupper() else text).replace("[", " "))


def speech_command(platform: str, language: str) -> list[str]:
    """The program that speaks its standard input. macOS and Windows use their default voice."""
    if platform == "darwin":
        return ["say", "-f", "-"]
    if platform == "win32":
        return ["powershell", "-NoProfile", "-NonInteractive", "-Command", _WINDOWS_SCRIPT]
    return ["espeak-ng", "-v", LANGUAGES[language].code, "-b", "1", "--stdin"]
