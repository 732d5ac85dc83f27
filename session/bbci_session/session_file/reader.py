"""Reading a session file. Every mistake is found before anything starts, and named with its line."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from bbci_calibration.data.classes import IMAGERY_CUES, parse_classes
from bbci_calibration.data.sides import left_to_right
from bbci_calibration.training.kinds import calibration_named, check_method, find_kind, kind_for_calibration
from bbci_feedback.driver import SWITCHES, CommonSettings, Driver, declarations
from bbci_feedback.game import PARADIGMS, built_in, game_names, named_game
from bbci_feedback.presentation import LabFiles
from bbci_online.acquisition.schemes import find_opener
from bbci_online.arguments import name_list
from bbci_online.decoding.shaping import Tuning
from bbci_online.eeg.channels import naming
from bbci_online.eeg.markers import label_matches
from bbci_online.errors import BbciError, unknown
from bbci_online.plugins import add_plugins, load_plugins
from bbci_online.runtime.feedback_state import PREFIX
from bbci_online.settings import Setting, Value, assignments, declared
from bbci_session.session_file.order_check import check_order
from bbci_session.session_file.schedule import day_numbers
from bbci_session.session_file.schema import (
    ALL,
    GENERIC,
    LAST,
    LAST_OR_GENERIC,
    MAX_CONDITIONS,
    STEPS,
    VERSION,
    AmplifierSection,
    BandPowerStep,
    CalibrateStep,
    FeedbackStep,
    PartnerSection,
    PlanStep,
    RecordedStep,
    ScreenSection,
    Section,
    SessionPlan,
    SimulatorSection,
    TrainStep,
    Values,
    band_flag,
)
from bbci_session.session_file.sections import as_mapping, as_section
from bbci_session.session_file.yaml_document import YamlDocument
from bbci_simulators.live.faults import find_faults
from bbci_simulators.signal.person import find_profile

_SECTIONS: dict[str, type[Section]] = {
    "amplifier": AmplifierSection,
    "simulator": SimulatorSection,
    "screen": ScreenSection,
    "partner": PartnerSection,
}
_TRUTH = {"yes": "true", "on": "true", "no": "false", "off": "false"}


def read_plan(path: Path, warnings: list[str] | None = None) -> SessionPlan:
    """The plan in a file, with absolute paths. The plugins that it names are loaded."""
    return _PlanReader(YamlDocument(path, warnings)).plan()


class _PlanReader:
    def __init__(self, document: YamlDocument) -> None:
        self._document = document
        self._home = document.path.absolute().parent
        self._paradigm = "imagery"  # of training on the last calibration so far
        self._cues: list[str] = []  # of the last calibration of imagery

    def plan(self) -> SessionPlan:
        given = as_mapping(self._document, self._document.data, ())
        if str(version := given.get("version", "")).isdecimal() and float(str(version)) > VERSION:
            raise self._document.mistake(
                ("version",), f"This program reads version {VERSION} of the format. Update bbci-online."
            )
        parts = {
            name: as_section(self._document, kind, given[name], name)
            for name, kind in _SECTIONS.items()
            if name in given
        }
        if isinstance(steps := given.get("steps"), list):
            given["steps"] = [self._step(step, "steps", index) for index, step in enumerate(steps)]
        plan = as_section(self._document, SessionPlan, given | parts)
        self._check_source(plan)
        plugins = self._files(plan.plugins, "plugins")
        with self._document.locating("plugins"):
            add_plugins(plugins)
            load_plugins()
        self._plan = plan
        self._check_names(plan)
        completed = {
            "folder": self._placed(plan.folder),
            "plugins": plugins,
            "model": plan.model and self._model(plan.model, "model"),
            "partner": plan.partner and self._completed_partner(plan.partner),
            "screen": self._completed_screen(plan.screen),
            "tuning": self._tuning(plan.tuning, "tuning"),
            "steps": [self._completed(step, "steps", index) for index, step in enumerate(plan.steps)],
        }
        plan = plan.model_copy(update=completed)
        self._check_adjustable(plan)
        with self._document.locating("classes"):
            if plan.model in (GENERIC, LAST_OR_GENERIC):
                from bbci_calibration.training.generic import check_generic  # slow to import

                check_generic(plan.classes)
            elif "classes" in given:
                raise BbciError("classes here are those of a generic model. Put them in the train step.")
        check_order(plan, self._document)
        return plan

    def _step(self, given: object, *place: str | int) -> PlanStep:
        lines = {given: ""} if isinstance(given, str) else as_mapping(self._document, given, place)
        kinds = [name for name in lines if name in STEPS]
        if not kinds:
            raise self._document.mistake(place, unknown("step", next(iter(lines), ""), STEPS))
        if len(kinds) > 1:
            raise self._document.mistake(
                (*place, kinds[1]), f"{kinds[1]} is a step of its own. Put '- ' before it."
            )
        if kinds == ["train"] and lines.get("earlier") in ([LAST], [ALL]):
            lines["earlier"] = lines["earlier"][0]
        if kinds == ["instruction"] and not lines["instruction"]:
            raise self._document.mistake(place, "The instruction has no text. Write it after the colon.")
        return as_section(self._document, STEPS[kinds[0]], lines, *place)

    def _completed(self, step: PlanStep, *place: str | int) -> PlanStep:
        """A step with what its values refer to checked, and its settings given their types."""
        with self._document.locating(*place, "days"):
            day_numbers(step.days)
        with self._document.locating(*place, "participants"):
            _check_among(step.participants, "participant", self._plan.participants, "under 'participants'")
        if isinstance(step, TrainStep):
            return self._completed_training(step, *place)
        if isinstance(step, BandPowerStep):
            with self._document.locating(*place):
                band_flag(step.bandpower)
                if not step.use:
                    raise BbciError(
                        "The step does not say which channels to read. Add a line such as 'use: O1,O2'."
                    )
        if not isinstance(step, RecordedStep):
            return step
        if isinstance(step, CalibrateStep):
            step = step.model_copy(update={"calibrate": calibration_named(step.calibrate)})
        with self._document.locating(*place):
            settings = _game_settings(step)
        typed = self._typed(step.settings, settings, *place, "settings")
        completed: dict[str, object] = {"settings": self._with_lab_files(typed, *place)}
        if isinstance(step, FeedbackStep):
            completed["tuning"] = self._tuning(step.tuning, *place, "tuning")
            with self._document.locating(*place, "sham"):
                completed["sham"] = self._sham(step)
            with self._document.locating(*place, "with_partner"):
                self._check_for_two(step)
        step = step.model_copy(update=completed)
        if isinstance(step, CalibrateStep):
            with self._document.locating(*place, "settings"):
                self._try_calibration(step)
        return step

    def _model(self, given: str | Path, *place: str) -> str | Path:
        is_file = isinstance(given, Path) or self._is_file(given)
        return self._files([Path(given)], *place)[0] if is_file else given

    def _completed_partner(self, partner: PartnerSection) -> PartnerSection:
        own = self._plan.amplifier.stream
        with self._document.locating("partner", "stream"):
            find_opener(partner.stream)
            if self._plan.simulator and partner.stream:
                raise BbciError("With a simulator, the partner is simulated too. Leave out their stream.")
            if not self._plan.simulator and len({own, partner.stream} - {""}) < 2:
                raise BbciError(
                    "Each player has an amplifier. Name one stream here, and one under 'amplifier'."
                )
        with self._document.locating("partner", "channels"):
            if partner.channels:
                naming(partner.channels)
        return partner.model_copy(update={"model": self._model(partner.model, "partner", "model")})

    def _check_for_two(self, step: FeedbackStep) -> None:
        if step.with_partner and not self._plan.partner:
            raise BbciError(
                "The file has no partner. Add a section 'partner', with a participant and a stream."
            )
        if step.with_partner and named_game(step.game).max_players < 2:
            raise BbciError(f"{step.game} is for one player. Leave out with_partner, or play brainpong.")

    def _completed_screen(self, screen: ScreenSection) -> ScreenSection:
        known = {name: setting for name, setting in declared(CommonSettings).items() if name not in SWITCHES}
        settings = self._with_lab_files(self._typed(screen.settings, known, "screen", "settings"), "screen")
        return screen.model_copy(update={"settings": settings})

    def _with_lab_files(self, settings: Values, *place: str | int) -> Values:
        """A lab's texts and pictures lie beside the file. They are read now to find their mistakes."""
        given = (name for name in ("text_file", "picture_folder") if settings.get(name))
        paths = {name: str(self._placed(Path(str(settings[name])))) for name in given}
        with self._document.locating(*place, "settings"):
            LabFiles.read(paths.get("text_file", ""), paths.get("picture_folder", ""))
        return {**settings, **paths}

    def _try_calibration(self, step: CalibrateStep) -> None:
        """Its rules, and the training after it, must take its settings."""
        classes = Driver(named_game(step.game), step.settings).rules.classes
        self._paradigm = kind_for_calibration(step.game) or self._paradigm
        if step.game == "imagery":
            self._cues = list(classes)

    def _completed_training(self, step: TrainStep, *place: str | int) -> TrainStep:
        paradigm = step.paradigm or self._paradigm
        with self._document.locating(*place, "paradigm"):
            kind = find_kind(paradigm)
        with self._document.locating(*place, "train"):
            check_method(step.train, paradigm)
        with self._document.locating(*place, "band"):
            band_flag(step.band)
        for name in ("keep", "earlier", "lead_ms", "false_alarms", "band"):
            if getattr(step, name) not in (None, [], "") and name not in kind.options:
                raise self._document.mistake(
                    (*place, name), f"{name} does not apply to {paradigm}. Leave it out."
                )
        earlier = (
            step.earlier if isinstance(step.earlier, str) else self._files(step.earlier, *place, "earlier")
        )
        with self._document.locating(*place, "classes"):
            classes = self._classes(step) if paradigm == "imagery" else {}
        return step.model_copy(update={"paradigm": paradigm, "earlier": earlier, **classes})

    def _classes(self, step: TrainStep) -> dict[str, object]:
        """Training knows only the usual cues by itself, so it is told a lab's own."""
        if step.classes:
            labels = [label for cues in parse_classes(step.classes).values() for label in cues]
            is_only_source = self._cues and step.data == "calibration" and not self._plan.amplifier.markers
            if is_only_source and not any(label_matches(cue, labels) for cue in self._cues):
                raise BbciError(f"The calibration's classes are {','.join(self._cues)}. Name some of those.")
            return {}
        if set(self._cues) <= set(IMAGERY_CUES):
            return {}
        parse_classes(self._cues)
        return {"classes": ",".join(left_to_right(self._cues)), "keep": step.keep or 2}

    def _sham(self, step: FeedbackStep) -> str | Path | None:
        runs = [other for other in self._plan.steps if isinstance(other, FeedbackStep)]
        if not step.sham or any(map(step.is_sham_of, runs)):
            if step.sham:
                named_game(step.game).check_sham()
            return step.sham
        if not self._is_file(step.sham):
            raise BbciError(
                f"{str(step.sham)[:200]!r} is no file, and not the name or condition of a real {step.game} "
                "step. Name one of those."
            )
        named_game(step.game).with_sham(path := self._placed(Path(step.sham)))
        return path

    def _check_names(self, plan: SessionPlan) -> None:
        for field in ("participants", "counterbalance"):
            names = name_list(text) if (text := getattr(plan, field)) else []
            if len(set(names) - {""}) < len(names):
                raise self._document.mistake((field,), "A name is empty, or is there twice. Keep each once.")
        conditions = ",".join(dict.fromkeys(step.condition for step in plan.steps if step.condition))
        with self._document.locating("counterbalance"):
            _check_among(plan.counterbalance, "condition", conditions, "in the steps")
            if plan.counterbalance and not 2 <= len(name_list(plan.counterbalance)) <= MAX_CONDITIONS:
                raise BbciError(f"Name 2 to {MAX_CONDITIONS} conditions, as in [real, sham].")

    def _check_adjustable(self, plan: SessionPlan) -> None:
        games = (step.game for step in plan.steps if isinstance(step, RecordedStep))
        known = {PREFIX + name for game in games for name in declarations(named_game(game))}
        for name in plan.adjustable_names:
            if name not in known and (
                name.startswith(PREFIX) or name.rpartition(".")[2] not in declared(Tuning)
            ):
                raise self._document.mistake(
                    ("adjustable",), unknown("setting", name, [*declared(Tuning), *sorted(known)])
                )

    def _is_file(self, path: str | Path) -> bool:
        try:
            return self._placed(Path(path)).is_file()
        except (OSError, ValueError):  # no file can have such a name
            return False

    def _check_source(self, plan: SessionPlan) -> None:
        with self._document.locating("amplifier", "stream"):
            find_opener(plan.amplifier.stream)
        if plan.amplifier.channels:
            with self._document.locating("amplifier", "channels"):
                naming(plan.amplifier.channels)
        if plan.simulator and plan.amplifier.stream:
            raise self._document.mistake(("simulator",), "The amplifier's stream is named too. Keep one.")
        if plan.simulator:
            with self._document.locating("simulator", "user"):
                find_profile(plan.simulator.user)
            with self._document.locating("simulator", "faults"):
                find_faults(plan.simulator.faults)

    def _tuning(self, given: Values, *place: str | int) -> Values:
        """Which outputs there are is known only once there is a model, so any may be named."""
        prefixes = {"", *("".join(name.rpartition(".")[:2]) for name in given)}
        settings = {
            prefix + name: replace(setting, name=prefix + name)
            for prefix in sorted(prefixes)
            for name, setting in declared(Tuning).items()
        }
        return self._typed(given, settings, *place)

    def _typed(self, given: Values, settings: Mapping[str, Setting], *place: str | int) -> Values:
        values = {}
        for name, text in given.items():
            with self._document.locating(*place, name):
                if name not in settings:
                    raise unknown("setting", name, settings)
                values[name] = _value(settings[name], str(text))
        return values

    def _files(self, paths: list[Path], *place: str | int) -> list[Path]:
        found = [self._placed(path) for path in paths]
        for index, path in enumerate(found):
            if not path.is_file():
                raise self._document.mistake((*place, index), f"There is no file {path}. Check the path.")
        return found

    def _placed(self, path: Path) -> Path:
        return self._home / (path.expanduser() if path.parts[:1] == ("~",) else path)


def _game_settings(step: RecordedStep) -> dict[str, Setting]:
    what, known = (
        ("feedback", game_names()) if isinstance(step, FeedbackStep) else ("paradigm", built_in(PARADIGMS))
    )
    if step.game not in known:
        raise unknown(what, step.game, known)
    return declarations(named_game(step.game))


def _check_among(names: str, what: str, known: str, where: str) -> None:
    for name in name_list(names) if names else ():
        if not known:
            raise BbciError(f"The file has no {what} {name!r}. Name it {where} too.")
        if name not in name_list(known):
            raise unknown(what, name, name_list(known))


def _value(setting: Setting, text: str) -> Value:
    if isinstance(setting.default, str):
        if setting.choices and text not in setting.choices:
            raise unknown(setting.name, text, setting.choices)
        return setting.check(text)
    word = _TRUTH.get(text.lower(), text) if isinstance(setting.default, bool) else text
    return setting.check(assignments([f"value={word}"])["value"])
