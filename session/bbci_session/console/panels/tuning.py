"""The panel that tunes one output of the model at a time."""

from datetime import datetime
from functools import partial
from pathlib import PurePath

from nicegui import ui

from bbci_online.decoding.parameters import BAD
from bbci_online.network.messages import declarations_of
from bbci_online.settings import Setting, Value
from bbci_session.console.context import ConsoleContext
from bbci_session.console.setting_field import SettingField, label_of
from bbci_session.console.traces import OutputHistory
from bbci_session.console.widgets import RedrawnBox, box, button, hinted, named, panel, report_link

_ADAPTATION = ("adapt", "adapt_rate")


class TuningPanel:
    def __init__(self, context: ConsoleContext) -> None:
        self._context, self._loop, self._control = context, context.loop, context.control
        self._chosen = ""
        self._declarations: dict[str, Setting] = {}
        self._fields: dict[str, SettingField] = {}
        with panel("Tuning", "tuning") as heading:
            with heading:
                self._undo = button("Undo", self._control.undo, icon="undo")
                self._reset = hinted(button("Reset", self._to_defaults), "Back to the model's own values")
            self._outputs = RedrawnBox("outputs")
            self._shaping = RedrawnBox("settings")
            self._centre = button("Centre on recent output", self._to_centre, icon="vertical_align_center")
            hinted(
                self._centre, "Set the bias so that zero lies midway between the targets of the last minute"
            )
        with panel("Adaptation") as heading:
            with heading:
                self._save = button("Save as new model", self._save_adapted)
            self._adaptation = RedrawnBox("settings")
            self._learned = ui.label().classes("muted")
        with panel("Model", "grow"):
            self._model = RedrawnBox("facts")

    @property
    def trace(self) -> OutputHistory | None:
        """Of the output that this page has chosen."""
        outputs = self._loop.traces.outputs
        return outputs.get(self._chosen) or next(iter(outputs.values()), None)

    def refresh(self) -> None:
        status, trace = self._loop.status, self.trace
        self._outputs.show(list(self._loop.traces.outputs), self._fill_outputs)
        if status:  # without the loop the controls stay, greyed
            everything = declarations_of(status["declarations"])
            prefix = trace.prefix if trace else ""
            self._declarations = {
                name: setting
                for name, setting in everything.items()
                if name == prefix + name.rpartition(".")[2] and name != BAD.name  # the head map sets that
            }
            model = status["model"]
            self._model.show([model, list(self._context.reports())], self._fill_model)
        self._shaping.show(self._declarations, partial(self._fill_fields, is_adaptation=False))
        self._adaptation.show(self._declarations, partial(self._fill_fields, is_adaptation=True))
        for name, setting in self._declarations.items():
            self._fields[name].show(
                self._loop.params.get(name, setting.default),
                is_enabled=bool(status) and setting.live and self._context.may_change(name),
            )
        trials = status.get("adapted_trials", 0)
        self._learned.text = f"Learned from {trials} trial{'s' * (trials != 1)} of this run" if trace else ""
        self._save.enabled = bool(trials)
        self._undo.enabled = bool(status) and self._control.can_undo
        self._reset.enabled = bool(status and trace) and all(
            map(self._context.may_change, self._declarations)
        )
        self._centre.enabled = bool(status and trace and self._context.may_change(f"{trace.prefix}bias"))

    def _fill_outputs(self) -> None:
        names = list(self._loop.traces.outputs)
        if self.trace and len(names) > 1:
            toggle = ui.toggle(names, value=self.trace.name).props("dense no-caps unelevated spread")
            named(toggle, "output").on_value_change(lambda event: setattr(self, "_chosen", event.value))

    def _fill_fields(self, *, is_adaptation: bool) -> None:
        if not self._declarations and not is_adaptation:
            ui.label("Nothing to tune until the loop has a model.").classes("empty")
        for name, setting in self._declarations.items():
            own = name.rpartition(".")[2]
            if (own in _ADAPTATION) == is_adaptation:
                self._fields[name] = SettingField(setting, partial(self._change, name), name=label_of(own))

    def _fill_model(self) -> None:
        model = self._loop.status["model"]
        if not model:
            ui.label("None: the loop only acquires.").classes("muted")
            return
        file = PurePath((model["path"] or "").replace("\\", "/")).name
        facts = {
            "file": file,
            "classes": ", ".join(model["classes"]),
            "step": f"{1000 * model['step_s']:.3g} ms",
        }
        for name, text in facts.items():
            ui.label(name).classes("muted")
            hinted(ui.label(text).classes("cut"), text)
        if file in self._context.reports():
            box()
            report_link(file)

    async def _change(self, name: str, value: Value, is_gesture: bool) -> None:
        await self._control.tune({name: value}, is_gesture=is_gesture)

    async def _to_defaults(self) -> None:
        await self._control.tune({name: setting.default for name, setting in self._declarations.items()})

    async def _to_centre(self) -> None:
        if trace := self.trace:
            await self._control.tune({f"{trace.prefix}bias": trace.centred_bias()})

    async def _save_adapted(self) -> None:
        """Beside the model, on the loop's machine."""
        model = self._loop.status["model"]["path"] or "model"
        path = f"{model.removesuffix('.bbci')}-adapted-{datetime.now():%Y%m%d-%H%M%S}.bbci"
        await self._control.ask({"save": path})
        ui.notify(f"Saved {path}", type="positive", multi_line=True)
