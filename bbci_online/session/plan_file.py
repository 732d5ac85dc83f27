"""Reading a session file. Every mistake is found before anything starts, and named with its line."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from bbci_online.decoding.shaping import Tuning
from bbci_online.eeg.channels import naming
from bbci_online.errors import unknown
from bbci_online.session import catalog
from bbci_online.session.document import Document, Place
from bbci_online.session.plan import (
    EYES,
    STEPS,
    VERSION,
    Amplifier,
    Calibrate,
    Feedback,
    Plan,
    Replay,
    Screen,
    Section,
    Simulator,
    Step,
    Train,
    Values,
)
from bbci_online.settings import Setting, Value, assignments, declared

S = TypeVar("S", bound=Section)

_SECTIONS: dict[str, type[Section]] = {"amplifier": Amplifier, "simulator": Simulator, "screen": Screen}
_TRAINED_AS = {"oddball": "erp", "selfpaced": "selfpaced"}
_TRUTH = {"yes": "true", "on": "true", "no": "false", "off": "false"}
_SHAPES = {
    "dict_type": "NAME: VALUE lines",
    "list_type": "a list, each item on a line that starts with '- '",
    "path_type": "a path",
    "string_type": "text",
}


def read_plan(path: Path, warnings: list[str] | None = None) -> Plan:
    """The plan in a file, with absolute paths. The plugins that it names are loaded."""
    return _Reading(Document(path, warnings)).plan()


class _Reading:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._home = document.path.absolute().parent
        self._paradigm = "imagery"  # of training on the last calibration so far

    def plan(self) -> Plan:
        given = self._mapping(self._document.data, ())
        if str(version := given.get("version", "")).isdecimal() and float(str(version)) > VERSION:
            raise self._document.mistake(
                ("version",), f"This program reads version {VERSION} of the format. Update bbci-online."
            )
        parts = {
            name: self._section(kind, given[name], name) for name, kind in _SECTIONS.items() if name in given
        }
        if isinstance(steps := given.get("steps"), list):
            given["steps"] = [self._step(step, "steps", index) for index, step in enumerate(steps)]
        plan = self._section(Plan, given | parts)
        self._check_source(plan)
        plugins = self._files(plan.plugins, "plugins")
        with self._document.blaming("plugins"):
            catalog.plug_in(plugins)
        self._check_order(plan)
        completed = {
            "folder": self._placed(plan.folder),
            "plugins": plugins,
            "model": plan.model and self._files([plan.model], "model")[0],
            "tuning": self._tuning(plan.tuning, "tuning"),
            "steps": [self._completed(step, "steps", index) for index, step in enumerate(plan.steps)],
        }
        return plan.model_copy(update=completed)

    def _step(self, given: object, *place: str | int) -> Step:
        lines = {given: ""} if isinstance(given, str) else self._mapping(given, place)
        kinds = [name for name in lines if name in STEPS]
        if not kinds:
            raise self._document.mistake(place, unknown("step", next(iter(lines), ""), STEPS))
        if len(kinds) > 1:
            raise self._document.mistake(
                (*place, kinds[1]), f"{kinds[1]} is a step of its own. Put '- ' before it."
            )
        return self._section(STEPS[kinds[0]], lines, *place)

    def _completed(self, step: Step, *place: str | int) -> Step:
        """A step with what its values refer to checked, and its settings given their types."""
        if isinstance(step, Calibrate) and step.calibrate != EYES:
            self._paradigm = _TRAINED_AS.get(step.calibrate, "imagery")
        if isinstance(step, Train):
            paradigm, earlier = step.paradigm or self._paradigm, self._files(step.earlier, *place, "earlier")
            with self._document.blaming(*place, "train"):
                catalog.check_method(step.train, paradigm)
            return step.model_copy(update={"paradigm": paradigm, "earlier": earlier})
        if not isinstance(step, Calibrate | Feedback):
            return step
        with self._document.blaming(*place):
            is_paradigm = isinstance(step, Calibrate)
            name = step.calibrate if isinstance(step, Calibrate) else step.feedback
            declarations = catalog.game_settings(name, is_paradigm=is_paradigm)
        completed = {"settings": self._typed(step.settings, declarations, *place, "settings")}
        if isinstance(step, Feedback):
            completed["tuning"] = self._tuning(step.tuning, *place, "tuning")
        return step.model_copy(update=completed)

    def _check_source(self, plan: Plan) -> None:
        if plan.amplifier.channels:
            with self._document.blaming("amplifier", "channels"):
                naming(plan.amplifier.channels)
        if plan.simulator and plan.amplifier.stream:
            raise self._document.mistake(("simulator",), "The amplifier's stream is named too. Keep one.")
        if plan.simulator:
            with self._document.blaming("simulator", "user"):
                catalog.check_user(plan.simulator.user)
            with self._document.blaming("simulator", "faults"):
                catalog.check_faults(plan.simulator.faults)

    def _check_order(self, plan: Plan) -> None:
        needs: dict[type, tuple[type, str]] = {
            Train: (Calibrate, "Put a calibrate step before it."),
            Feedback: (Train, "Put calibrate and train steps before it, or name a model."),
            Replay: (Feedback, "Put a feedback step before it."),
        }
        seen: set[type] = {Train} if plan.model else set()
        for index, step in enumerate(plan.steps):
            is_on_feedback = isinstance(step, Train) and step.paradigm == "error"
            needed, remedy = needs.get(Replay if is_on_feedback else type(step), (None, ""))
            if needed and needed not in seen:
                raise self._document.mistake(("steps", index), f"This step comes too early. {remedy}")
            seen.add(type(step))

    def _tuning(self, given: Values, *place: str | int) -> Values:
        """Which outputs there are is known only once there is a model, so any may be named."""
        prefixes = {"", *("".join(name.rpartition(".")[:2]) for name in given)}
        declarations = {
            prefix + name: replace(setting, name=prefix + name)
            for prefix in sorted(prefixes)
            for name, setting in declared(Tuning).items()
        }
        return self._typed(given, declarations, *place)

    def _typed(self, given: Values, declarations: Mapping[str, Setting], *place: str | int) -> Values:
        values = {}
        for name, text in given.items():
            with self._document.blaming(*place, name):
                if name not in declarations:
                    raise unknown("setting", name, declarations)
                values[name] = _value(declarations[name], str(text))
        return values

    def _files(self, paths: list[Path], *place: str | int) -> list[Path]:
        found = [self._placed(path) for path in paths]
        for index, path in enumerate(found):
            if not path.is_file():
                raise self._document.mistake((*place, index), f"There is no file {path}. Check the path.")
        return found

    def _placed(self, path: Path) -> Path:
        return self._home / (path.expanduser() if path.parts[:1] == ("~",) else path)

    def _mapping(self, given: object, place: Place) -> dict[str, Any]:
        if given != "" and not isinstance(given, dict):
            raise self._document.mistake(place, f"{_name(place)} must be {_SHAPES['dict_type']}.")
        return dict(given) if isinstance(given, dict) else {}

    def _section(self, kind: type[S], given: object, *place: str | int) -> S:
        lines = self._mapping(given, place)
        for name in lines:
            if name not in kind.model_fields:
                raise self._document.mistake((*place, name), unknown("name", name, kind.model_fields))
        try:  # a name with no value keeps its default
            return kind.model_validate({name: value for name, value in lines.items() if value != ""})
        except ValidationError as error:
            first = error.errors()[0]
            where = (*place, *first["loc"][:2])
            raise self._document.mistake(where, _explained(first, _name(where))) from error


def _value(setting: Setting, text: str) -> Value:
    if isinstance(setting.default, str):
        if setting.choices and text not in setting.choices:
            raise unknown(setting.name, text, setting.choices)
        return setting.check(text)
    word = _TRUTH.get(text.lower(), text) if isinstance(setting.default, bool) else text
    return setting.check(assignments([f"value={word}"])["value"])


def _name(place: Place) -> str:
    return next((part for part in reversed(place) if isinstance(part, str)), "The file")


def _explained(error: ErrorDetails, name: str) -> str:
    if error["type"] in ("missing", "too_short"):
        return f"The file has no {name}. 'bbci init' writes an example."
    if error["type"] in _SHAPES:
        return f"{name} must be {_SHAPES[error['type']]}."
    if isinstance(error["input"], dict | list) and error["type"] != "too_long":
        return f"{name} must be a single value. Put it in quotes if it is text."
    demand = error["msg"].partition(",")[0].replace("Input should", "must")
    shown = f", not {error['input'][:60]!r}" if isinstance(error["input"], str) else ""
    return f"{name} {demand}{shown}." if demand.startswith("must") else f"{name}: {demand}."
