"""The operator's notes. They go into the running recording, and a session keeps them with the day."""

from nicegui import ui

from bbci_online.settings import MAX_TEXT
from bbci_session.console.context import ConsoleContext
from bbci_session.console.widgets import RedrawnBox, box, button, named, panel, refusals_shown


class NotesPanel:
    def __init__(self, context: ConsoleContext) -> None:
        self._context = context
        with box("notes-place") as self._box, panel("Notes", "notes") as heading:
            with heading:
                self._entry = named(
                    ui.input().props(f"dense outlined maxlength={MAX_TEXT}").classes("grow"), "note"
                )
                self._entry.on("keydown.enter", self._on_enter, [])
                self._add = button("Add", self._send)
            self._list = RedrawnBox("scroll")
            self._list.box.props("role=log")

    def move_to(self, place: ui.element) -> None:
        """Both views show this one panel, so a half-written note survives a change of view."""
        if self._box.parent_slot is not place.default_slot:
            self._box.move(place)

    def refresh(self) -> None:
        is_recording = bool(self._context.loop.status.get("record"))
        self._add.enabled = is_recording or bool(self._context.session)
        idle = "Enter keeps it with this day" if self._context.session else "Notes need a running recording"
        hint = "Enter puts it into the recording" if is_recording else idle
        if self._entry.props.get("placeholder") != hint:
            self._entry.props["placeholder"] = hint
        self._list.show(self._context.notes(), self._fill)

    def _fill(self) -> None:
        for time, text in self._context.notes():
            with box("note"):
                ui.label(time).classes("muted")
                ui.label(text)

    async def _on_enter(self) -> None:
        with refusals_shown():
            await self._send()

    async def _send(self) -> None:
        """A note that is refused stays in its field."""
        if text := self._entry.value.strip():
            await self._context.add_note(text)
            self._entry.value = ""
