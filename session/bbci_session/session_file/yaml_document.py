"""A YAML file as lists, mappings and text, with the line of every part.

Every value stays text until its declaration gives it a type, so `off`, `007` and `1e-3` mean what they say.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml

from bbci_online.errors import BbciError
from bbci_online.io.text.encoding import read_text

MAX_BYTES = 256 * 1024
MAX_DEPTH = 16
MAX_VALUES = 10_000  # with each alias counted as all that it stands for

Place = tuple[str | int, ...]  # the keys and indices that lead to a part
_SINGLE_QUOTES = "Put a Windows path in single quotes."
_PLAIN_TAG = "tag:yaml.org,2002:"


class YamlDocument:
    """One parsed file. `warnings` gets a sentence if its encoding had to be guessed."""

    def __init__(self, path: Path, warnings: list[str] | None = None) -> None:
        self.path = path
        self._lines: dict[Place, int] = {(): 1}
        self._values = 0
        root = self._composed(read_text(path, max_bytes=MAX_BYTES, warnings=warnings))
        self.data = self._plain(root, ()) if root else ""

    def mistake(self, place: Place, message: object) -> BbciError:
        """The error for a part, at its line or that of the nearest part around it."""
        while place not in self._lines:
            place = place[:-1]
        return self._at(self._lines[place], message)

    @contextmanager
    def locating(self, *place: str | int) -> Iterator[None]:
        """Give any refusal inside the block the file and line of a part."""
        try:
            yield
        except BbciError as error:
            raise self.mistake(place, error) from error

    def _at(self, line: int, message: object) -> BbciError:
        return BbciError(f"{self.path}, line {line}: {message}")

    def _composed(self, text: str) -> yaml.Node | None:
        try:
            self._check_events(text)
            root: yaml.Node | None = yaml.compose(text, yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            raise self._syntax_mistake(error, text) from error
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, error.position) + 1
            raise self._at(line, "It holds a control character. Delete that.") from error
        return root

    def _check_events(self, text: str) -> None:
        """Refuse what is too deep or long before the recursive composer meets it."""
        depth = 0
        for count, event in enumerate(yaml.parse(text, yaml.SafeLoader)):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            line = event.start_mark.line + 1 if event.start_mark else 1
            self._check_size(line, depth, count // 2)
            if getattr(event, "tag", None):
                raise self._at(
                    line, "Tags that start with '!' are not read. Write a plain value, or quote it."
                )

    def _check_size(self, line: int, depth: int, values: int) -> None:
        if depth > MAX_DEPTH:
            raise self._at(line, f"It is nested more than {MAX_DEPTH} deep. Write it flatter.")
        if values > MAX_VALUES:
            raise self._at(line, f"It holds over {MAX_VALUES:,} values, aliases written out. Use fewer.")

    def _syntax_mistake(self, error: yaml.MarkedYAMLError, text: str) -> BbciError:
        is_unclosed = any(word in (error.context or "") for word in ("quoted scalar", "flow", "simple key"))
        mark = error.context_mark if is_unclosed else error.problem_mark
        line = mark.line if mark else 0
        remedy = "Check its indentation, colons, brackets and quotes."
        if "escape" in (error.problem or ""):
            remedy = _SINGLE_QUOTES
        elif "\t" in text.split("\n")[line]:
            remedy = "Use spaces, not tabs."
        elif "\xa0" in text:
            line, remedy = text.count("\n", 0, text.index("\xa0")), "Type its no-break space as a plain one."
        return self._at(line + 1, f"This is not valid YAML ({error.problem}). {remedy}")

    def _plain(self, node: yaml.Node, place: Place, depth: int = 0) -> object:
        self._values += 1
        self._check_size(node.start_mark.line + 1, depth, self._values)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, place, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            self._lines |= {(*place, i): item.start_mark.line + 1 for i, item in enumerate(node.value)}
            return [self._plain(item, (*place, i), depth + 1) for i, item in enumerate(node.value)]
        if (
            isinstance(node, yaml.ScalarNode)
            and node.style == '"'
            and re.search(r"[\0-\x1f\x85]", node.value)
        ):
            raise self._at(
                node.start_mark.line + 1, f"A backslash here makes a control character. {_SINGLE_QUOTES}"
            )
        return "" if node.tag == f"{_PLAIN_TAG}null" else node.value

    def _mapping(self, node: yaml.MappingNode, place: Place, depth: int) -> dict[str, object]:
        merged: dict[str, object] = {}
        own: dict[str, object] = {}
        lines: dict[str, int] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise self._at(line, "A name must be plain text. Write NAME: VALUE.")
            if key.value in lines:
                raise self._at(line, f"{key.value[:60]!r} is already on line {lines[key.value]}. Keep one.")
            lines[key.value] = line
            if key.tag != f"{_PLAIN_TAG}merge":
                own[key.value] = self._plain(value, (*place, key.value), depth)
            elif isinstance(base := self._plain(value, place, depth), dict):
                merged = base
            else:
                raise self._at(line, "'<<' takes one alias of NAME: VALUE lines. Write the others out.")
        self._lines |= {(*place, name): line for name, line in lines.items()}
        return merged | own
