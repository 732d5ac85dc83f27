"""The command lines of the processes that a session or the console starts."""

from collections.abc import Mapping

from bbci_online.settings import Value

START_S = 90.0  # a first start compiles the libraries, and a virus scanner may read them all


def options(flags: Mapping[str, object]) -> list[str]:
    """Command-line words. A list repeats its flag; true gives the bare flag; false, None and "" give none."""
    words = []
    for flag, given in flags.items():
        for value in given if isinstance(given, list) else [given]:
            if value is True:
                words.append(f"--{flag}")
            elif value is not False and value not in (None, ""):
                words.append(f"--{flag}={value}")
    return words


def feedback_words(game: str, settings: Mapping[str, Value], flags: Mapping[str, object]) -> list[str]:
    """The words of `bbci feedback`; `game` may be "". Quotes keep text from being read as a number."""
    pairs = [
        f'{name}="{value}"' if isinstance(value, str) else f"{name}={value}"
        for name, value in settings.items()
    ]
    return ["feedback", *filter(None, [game]), *options({**flags, "set": pairs})]
