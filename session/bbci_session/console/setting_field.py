"""The control for a setting, made from its declaration."""

import math
from collections.abc import Awaitable, Callable

from nicegui import ui
from nicegui.elements.mixins.disableable_element import DisableableElement
from nicegui.events import GenericEventArguments

from bbci_online.settings import Setting, Value, assignments
from bbci_session.console.widgets import box, hinted, named, refusals_shown, select

Change = Callable[[Value, bool], Awaitable[None]]  # the value, and whether it is part of a gesture

_WIDEST_SLIDER = 10_000
_UNIT_SUFFIXES = ("_ms", "_s", "_hz")


class SettingField:
    """It shows only values that `show` is given, so a refused entry springs back."""

    def __init__(self, setting: Setting, change: Change, *, name: str = "") -> None:
        self._setting, self._change = setting, change
        self._value = setting.default
        self._name = name or label_of(setting.name)
        self._slider: ui.slider | None = None
        self._entry: ui.switch | ui.select | ui.input
        self._under_way = 0  # changes that the loop has yet to answer
        with hinted(box("setting"), f"{setting.doc} ({setting.allowed})"):
            with box("setting-name"):
                ui.label(self._name)
                ui.label(setting.unit).classes("unit")
            if isinstance(setting.default, bool):
                self._entry = named(ui.switch().props("dense size=sm"), self._name)
                self._entry.on("update:model-value", self._take, [None])
            elif setting.choices:
                self._entry = select({choice: choice for choice in setting.choices}, self._name).classes(
                    "wide"
                )
                self._entry.on("update:model-value", self._take_choice, [None])
            else:
                self._add_entry()
        self._draw()

    def show(self, value: Value, *, is_enabled: bool = True) -> None:
        parts: list[DisableableElement] = [self._entry, *([self._slider] if self._slider else [])]
        for part in parts:
            part.enabled = is_enabled
        if value != self._value and not self._under_way:
            self._value = value
            self._draw()

    def _add_entry(self) -> None:
        setting = self._setting
        if isinstance(setting.default, str):
            self._entry = named(ui.input().props("dense outlined"), self._name).classes("wide")
        else:
            low, high = setting.usual or (setting.low, setting.high)
            step = step_size(setting)
            if high - low <= _WIDEST_SLIDER:
                self._slider = named(
                    ui.slider(min=low, max=high, step=step).props("dense"), f"{self._name} slider"
                )
                self._slider.on("update:model-value", self._take_drag, [None], throttle=0.05)
            self._entry = named(ui.input().props(f"dense outlined type=number step={step:g}"), self._name)
        # Not on every key: half a number is another number. The arrow keys count as a change.
        self._entry.classes("entry").on("change", self._take_text, [None])

    def _draw(self) -> None:
        value = self._value
        if self._slider:
            self._slider.value = float(value)
        is_number = not isinstance(value, bool | str)
        self._entry.set_value(f"{value:.10g}" if is_number else value)  # type: ignore[arg-type]

    async def _take(self, event: GenericEventArguments) -> None:
        await self._send(event.args, is_gesture=False)

    async def _take_choice(self, event: GenericEventArguments) -> None:
        await self._send(event.args["label"], is_gesture=False)

    async def _take_drag(self, event: GenericEventArguments) -> None:
        await self._send(event.args, is_gesture=True)

    async def _take_text(self, event: GenericEventArguments) -> None:
        text = str(event.args)
        is_text = isinstance(self._setting.default, str)
        await self._send(text if is_text else assignments([f"value={text}"])["value"], is_gesture=False)

    async def _send(self, given: object, *, is_gesture: bool) -> None:
        self._under_way += 1
        with refusals_shown():
            value = self._setting.check(given)
            await self._change(value, is_gesture)
            self._value = value
        self._under_way -= 1
        if not self._under_way:
            self._draw()


def label_of(name: str) -> str:
    """`window_ms` is `window`, since the unit stands beside it."""
    for suffix in _UNIT_SUFFIXES:
        name = name.removesuffix(suffix)
    return name.replace("_", " ")


def step_size(setting: Setting) -> float:
    """The step of slider and arrow keys: a power of ten, with 100 to 1000 of them across the slider."""
    low, high = setting.usual or (setting.low, setting.high)
    if isinstance(setting.default, int) or not 0 < high - low <= _WIDEST_SLIDER:
        return 1
    return float(10.0 ** math.floor(math.log10((high - low) / 100) + 1e-9))
