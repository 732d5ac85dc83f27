"""The fields in which the operator chooses by hand for one step of a session."""

from collections.abc import Callable, Mapping
from functools import partial

from nicegui import ui
from nicegui.events import GenericEventArguments

from bbci_online.settings import MAX_TEXT
from bbci_session.console.widgets import box, button, hinted, named

# For each option: what an empty field shows, and its hint.
_FIELDS = {
    "band": (
        "automatic, or 8,13",
        "The frequencies to train on, in Hz. The training report shows the spectra.",
    ),
    "use": ("all, or C3,Cz,C4", "The only channels to train on"),
    "bad": ("none, or Fp1,T7", "Channels to leave out"),
    "markers": (
        "all LSL streams",
        "LSL streams or udp://HOST:PORT, with commas",
    ),
}


class StepOptions:
    """The fields are folded away until one has a value. `change` gets the name and text of each entry."""

    def __init__(self, options: Mapping[str, str], change: Callable[[str, str], None]) -> None:
        self._change = change
        self._shown = dict.fromkeys(options, "")
        self._fields: dict[str, ui.input] = {}
        title = "Choose markers" if "markers" in options else "Choose by hand"
        self._opener = button(title, self._open).classes("opener")
        with box("options") as self._box:
            for name in options:
                placeholder, hint = _FIELDS[name]
                ui.label(name).classes("muted")
                field = ui.input(placeholder=placeholder).props(f"dense outlined maxlength={MAX_TEXT}")
                self._fields[name] = hinted(named(field, name), hint)
                field.on("change", partial(self._take, name), [None])
        self._box.visible = False

    def show(self, options: Mapping[str, str], *, is_enabled: bool) -> None:
        """A field is written only when the session's value changes, and so not while it is typed in."""
        self._opener.enabled = is_enabled
        for name, field in self._fields.items():
            field.enabled = is_enabled
            if options[name] != self._shown[name]:
                field.value = self._shown[name] = options[name]
                self._open()

    def _open(self) -> None:
        self._opener.visible, self._box.visible = False, True

    def _take(self, name: str, event: GenericEventArguments) -> None:
        self._change(name, str(event.args))
