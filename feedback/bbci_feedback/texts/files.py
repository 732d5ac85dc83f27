"""Text files: YAML, with a line `English text: its replacement` for each text."""

import re
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import yaml

from bbci_online.errors import BbciError

PLACEHOLDER = re.compile(r"\{(\w+)\}")
MAX_BYTES = 1_000_000
_FORM = "Write a line such as 'Get ready: Gleich geht es los' for each text, as 'bbci texts' does."


def read_texts(path: Path) -> dict[str, str]:
    """The replacements in a file, by their English text."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise BbciError(f"{path} is too large for a text file. {_FORM}")
        root = yaml.compose(data, yaml.BaseLoader)  # so that `no` and `1:30` stay text
    except OSError as error:
        raise BbciError(f"Cannot read the text file {path} ({error.strerror}). Check its name.") from error
    except yaml.reader.ReaderError as error:
        raise BbciError(f"{path} is not Unicode text. Save it as UTF-8.") from error
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}, line {mark.line + 1}," if mark else path
        raise BbciError(f"{where} is not YAML. Put quotes around a text that holds a colon.") from error
    if root is not None and not isinstance(root, yaml.MappingNode):
        raise BbciError(f"{path} holds no texts. {_FORM}")
    texts: dict[str, str] = {}
    for english, replacement in root.value if root else ():
        where = f"{path}, line {english.start_mark.line + 1}"
        if not (isinstance(english, yaml.ScalarNode) and isinstance(replacement, yaml.ScalarNode)):
            raise BbciError(f"{where}: this is not plain text. Put quotes around one that begins with {{.")
        if english.value in texts:
            raise BbciError(f"{where}: {english.value[:60]!r} is replaced twice. Delete one of the lines.")
        if strange := set(PLACEHOLDER.findall(replacement.value)) - set(PLACEHOLDER.findall(english.value)):
            raise BbciError(f"{where}: the English text has no {{{min(strange)}}}. Keep the names in braces.")
        texts[english.value] = replacement.value
    return texts


@cache
def built_in_texts(language: str) -> dict[str, str]:
    """All that a language replaces. English replaces nothing."""
    return {english: text for path in built_in_files(language) for english, text in read_texts(path).items()}


def built_in_files(language: str) -> Iterator[Path]:
    """The shared file, and those in the folders of games and paradigms."""
    for package, pattern in (("bbci_feedback", "**"), ("bbci_calibration", "paradigms/*")):
        if (spec := find_spec(package)) and spec.origin:
            yield from sorted(Path(spec.origin).parent.glob(f"{pattern}/{language}.yaml"))
