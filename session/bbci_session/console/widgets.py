"""The small parts that the console's panels are made of. Users' text only ever goes into labels."""

import json
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar
from urllib.parse import quote

from nicegui import ui
from nicegui.element import Element

from bbci_online.errors import BbciError

E = TypeVar("E", bound=Element)
Action = Callable[[], Awaitable[object] | None]

# The participant's screen has the same hues, which all common kinds of colour blindness tell apart.
INK, MUTED, GRID = "#eaeef5", "#97a2b6", "#283041"
BLUE, YELLOW, GREEN, RED, PINK = "#56b4e9", "#f0be42", "#00be8c", "#f0722c", "#cc79a7"


def box(classes: str = "") -> Element:
    """A component, not a bare div: the browser renders anew the whole component around whatever changes."""
    return ui.element("q-card-section").classes(classes)


@contextmanager
def panel(title: str, classes: str = "") -> Iterator[Element]:
    """A titled region. It yields the row of its heading, which has room for more."""
    with named(box(f"panel {classes}").props("tag=section"), title):
        with box("heading") as heading:
            ui.label(title).classes("title").props("role=heading aria-level=2")
        yield heading


def named(element: E, name: str) -> E:
    """Give an element the name that a screen reader speaks."""
    element.props["aria-label"] = name
    return element


def hinted(element: E, hint: str) -> E:
    element.props["title"] = hint
    return element


def button(text: str, action: Action, *, icon: str | None = None, is_main: bool = False) -> ui.button:
    """A refusal of its action is shown as a message."""

    async def act() -> None:
        with refusals_shown():
            if (pending := action()) is not None:
                await pending

    made = ui.button(text, on_click=act, icon=icon, color=None)
    return made.props("dense unelevated no-caps no-wrap").classes("main" if is_main else "")


@contextmanager
def refusals_shown() -> Iterator[None]:
    client = ui.context.client  # the element that was clicked may be gone by the time of the answer
    try:
        yield
    except BbciError as error:
        with client:
            ui.notify(str(error), type="negative", multi_line=True, position="bottom")


def select(options: dict[str, str], name: str, value: str | None = None) -> ui.select:
    return named(ui.select(options, value=value).props("dense outlined options-dense"), name)


def report_link(model: str) -> ui.link:
    return ui.link("Training report", f"/report/{quote(model, safe='')}", new_tab=True)


def set_tone(element: Element, tone: str) -> None:
    """Colour an element by its state; the style sheet knows the tones."""
    if element.props.get("data-tone") != tone:
        element.props["data-tone"] = tone


class RedrawnBox:
    """A box that is filled anew whenever what it shows has changed, and otherwise left alone."""

    def __init__(self, classes: str = "") -> None:
        self.box = box(classes)
        self._shown: str | None = None

    def show(self, content: object, fill: Callable[[], object]) -> None:
        if (key := json.dumps(content, default=str)) != self._shown:
            self._shown = key
            with self.box.clear():
                fill()
