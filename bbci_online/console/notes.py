"""The operator's notes. The loop stamps them and puts them into the recording."""

from nicegui import ui

from bbci_online.console.desk import Desk
from bbci_online.console.widgets import Redrawn, box, button, named, panel, refusals_shown
from bbci_online.settings import MAX_TEXT


class NotesPanel:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        with panel("Notes", "notes") as heading:
            with heading:
                self._entry = named(
                    ui.input().props(f"dense outlined maxlength={MAX_TEXT}").classes("grow"), "note"
                )
                self._entry.on("keydown.enter", self._on_enter, [])
                self._add = button("Add", self._send)
            self._list = Redrawn("scroll")
            self._list.box.props("role=log")

    def refresh(self) -> None:
        watch = self._desk.watch
        self._add.enabled = is_recording = bool(watch.status.get("record"))
        hint = "Enter puts it into the recording" if is_recording else "Notes need a running recording"
        if self._entry.props.get("placeholder") != hint:
            self._entry.props["placeholder"] = hint
        self._list.show(list(watch.notes), self._fill)

    def _fill(self) -> None:
        for time, text in self._desk.watch.notes:
            with box("note"):
                ui.label(time).classes("muted")
                ui.label(text)

    async def _on_enter(self) -> None:
        with refusals_shown():
            await self._send()

    async def _send(self) -> None:
        """A note that is refused stays in its field."""
        if text := self._entry.value.strip():
            await self._desk.remote.ask({"note": text})
            self._entry.value = ""
