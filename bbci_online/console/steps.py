"""The rail that leads through a session's steps."""

from functools import partial

from nicegui import ui

from bbci_online.console.desk import Desk
from bbci_online.console.widgets import (
    Redrawn,
    box,
    button,
    hinted,
    named,
    panel,
    report_link,
    select,
    set_tone,
)
from bbci_online.session.board import Board, Card, Order, Phase, State

_ICONS = {
    Phase.WAITING: "radio_button_unchecked",
    Phase.RUNNING: "radio_button_checked",
    Phase.DONE: "check_circle",
    Phase.STOPPED: "stop_circle",
    Phase.FAILED: "error",
}


class StepRail:
    """One button takes the next step, and each step has its own, to repeat it or to skip ahead."""

    def __init__(self, desk: Desk, board: Board, state: State) -> None:
        self._desk, self._board, self._state = desk, board, state
        self._rows: list[_Row] = []
        with panel("Session", "rail") as heading:
            with heading:
                hinted(ui.label(state.participant).classes("cut participant"), str(state.folder))
            self._list = Redrawn("steps scroll grow")
            self._next = button("", self._take_next, is_main=True)
            with box("controls"):
                self._rest = button("Run the rest", partial(board.give, Order(verb="automatic"))).classes(
                    "grow"
                )
                button("End session", self._ask_to_end)
        with ui.dialog() as self._dialog, box("panel question"):
            ui.label("End the session? A running step is stopped, and every file is kept.")
            with box("controls"):
                button("Go on", lambda: self._dialog.submit(False))
                button("End it", lambda: self._dialog.submit(True), is_main=True)

    def refresh(self) -> None:
        state = self._state = self._desk.session or self._state
        self._list.show([card.title for card in state.cards], self._fill)
        is_free = state.running is None or state.running.kind == "stream"
        reports = self._desk.reports()
        for index, (row, card) in enumerate(zip(self._rows, state.cards, strict=True)):
            report = card.entry.file if card.entry and card.entry.file in reports else ""
            row.show(card, report, is_next=index == state.next, is_free=is_free)
        is_over = state.next >= len(state.cards)
        if state.running:
            self._next.text = f"Stop: {state.running.title}"
        else:
            self._next.text = "All steps are done" if is_over else f"Next: {state.cards[state.next].title}"
        self._next.enabled = not is_over
        set_tone(self._next, "quiet" if state.running else "")
        self._rest.enabled = not (is_over or state.is_automatic)

    def _fill(self) -> None:
        self._rows = [_Row(self._board, index, card) for index, card in enumerate(self._state.cards)]

    def _take_next(self) -> None:
        if self._state.running:
            self._board.give(Order(verb="stop"))
        else:
            self._rows[self._state.next].start()

    async def _ask_to_end(self) -> None:
        if await self._dialog:
            self._board.give(Order(verb="end"))


class _Row:
    def __init__(self, board: Board, index: int, card: Card) -> None:
        self._board, self._index, self._card = board, index, card
        self._chosen: list[str] = []
        with named(box("step").props("role=group"), card.title) as self._box:
            with box("step-line"):
                self._icon = ui.icon("")
                ui.label(card.title).classes("cut grow")
                self._start = named(button("", self.start, icon="play_arrow"), f"Start {card.title}")
            self._progress = ui.linear_progress(0, show_value=False, size="4px").props("rounded")
            self._outcome = ui.label().classes("outcome")
            self._details = Redrawn("details")
            self._choices = Redrawn("details")

    def show(self, card: Card, report: str, *, is_next: bool, is_free: bool) -> None:
        self._card = card
        set_tone(self._box, "next" if is_next else "")
        self._icon.name = "warning" if card.is_doubtful else _ICONS[card.phase]
        set_tone(self._icon, "warning" if card.is_doubtful else card.phase)
        self._start.enabled = is_free
        self._progress.visible, self._progress.value = card.share is not None, round(card.share or 0, 2)
        self._outcome.text, self._outcome.visible = card.outcome, bool(card.outcome)
        self._details.show([card.remarks, report], partial(self._fill_details, report))
        is_open = is_free and (len(card.choices) > 1 or list(card.choices) != card.chosen)
        self._choices.show([card.choices, card.chosen, is_open], partial(self._fill_choices, is_open))

    def start(self) -> None:
        self._board.give(Order(verb="start", step=self._index, chosen=self._chosen))

    def _fill_details(self, report: str) -> None:
        for remark in self._card.remarks:
            ui.label(remark).classes("muted")
        if report:
            report_link(report)

    def _fill_choices(self, is_open: bool) -> None:
        card = self._card
        self._chosen = list(card.chosen)
        if not is_open or not card.choices:
            return
        if card.kind == "train":
            for name, text in card.choices.items():
                tick = ui.checkbox(text, value=name in card.chosen).props("dense size=xs")
                tick.on_value_change(partial(self._toggle, name))
        else:
            choice = select(card.choices, f"{card.kind} to use", next(iter(card.chosen), None))
            choice.on_value_change(lambda event: self._pick(event.value))

    def _toggle(self, name: str) -> None:
        self._chosen = sorted(set(self._chosen) ^ {name})

    def _pick(self, name: str) -> None:
        self._chosen = [name]
        if self._card.kind == "stream":
            self.start()
