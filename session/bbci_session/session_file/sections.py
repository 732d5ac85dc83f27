"""From the lines of a session file to its sections, with pydantic's complaints put in plain words."""

from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from bbci_online.errors import unknown
from bbci_session.session_file.schema import ALL, GENERIC, LAST, LAST_OR_GENERIC, Section
from bbci_session.session_file.yaml_document import Place, YamlDocument

S = TypeVar("S", bound=Section)

_UNIONS = {
    "model": f"a path, {LAST}, {GENERIC}, or {LAST_OR_GENERIC!r}",
    "earlier": f"a list of paths, {LAST} or {ALL}",
    "sham": "a name or a path",
}
_SHAPES = {
    "dict_type": "NAME: VALUE lines",
    "list_type": "a list, each item on a line that starts with '- '",
    "path_type": "a path",
    "string_type": "text",
}


def as_mapping(document: YamlDocument, given: object, place: Place) -> dict[str, Any]:
    if given != "" and not isinstance(given, dict):
        raise document.mistake(place, f"{_name(place)} must be {_SHAPES['dict_type']}.")
    return dict(given) if isinstance(given, dict) else {}


def as_section(document: YamlDocument, kind: type[S], given: object, *place: str | int) -> S:
    lines = as_mapping(document, given, place)
    for name in lines:
        if name not in kind.model_fields:
            raise document.mistake((*place, name), unknown("name", name, kind.model_fields))
    try:  # a name with no value keeps its default
        return kind.model_validate({name: value for name, value in lines.items() if value != ""})
    except ValidationError as error:
        first = error.errors()[0]
        # Pydantic also names the member of a union that it tried.
        where = (*place, *first["loc"][: 1 if first["loc"][0] in _UNIONS else 2])
        raise document.mistake(where, _explained(first, _name(where))) from error


def _name(place: Place) -> str:
    return next((part for part in reversed(place) if isinstance(part, str)), "The file")


def _explained(error: ErrorDetails, name: str) -> str:
    if error["type"] in ("missing", "too_short"):
        return f"The file has no {name}. 'bbci init' writes an example."
    if name in _UNIONS:
        return f"{name} must be {_UNIONS[name]}."
    if error["type"] in _SHAPES:
        return f"{name} must be {_SHAPES[error['type']]}."
    if isinstance(error["input"], dict | list) and error["type"] != "too_long":
        return f"{name} must be a single value. Put it in quotes if it is text."
    demand = error["msg"].partition(",")[0].replace("Input should", "must")
    shown = f", not {error['input'][:60]!r}" if isinstance(error["input"], str) else ""
    return f"{name} {demand}{shown}." if demand.startswith("must") else f"{name}: {demand}."
