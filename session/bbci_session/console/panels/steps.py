"""The list of a session's steps, with the buttons that start them."""

from functools import partial

from nicegui import ui

from bbci_session.console.context import ConsoleContext
from bbci_session.console.panels.step_options import StepOptions
from bbci_session.console.widgets import (
    RedrawnBox,
    box,
    button,
    hinted,
    named,
    panel,
    report_link,
    select,
    set_tone,
)
from bbci_session.link import SessionLink
from bbci_session.state import OperatorRequest, SessionState, StepPhase, StepState

_ICONS = {
    StepPhase.WAITING: "radio_button_unchecked",
    StepPhase.RUNNING: "radio_button_checked",
    StepPhase.DONE: "check_circle",
    StepPhase.STOPPED: "stop_circle",
    StepPhase.INTERRUPTED: "replay_circle_filled",
    StepPhase.FAILED: "error",
}


class StepsPanel:
    """One button takes the next step, and each step has its own, to repeat it or to skip ahead."""

    def __init__(self, context: ConsoleContext, session_link: SessionLink, state: SessionState) -> None:
        self._context, self._session_link, self._state = context, session_link, state
        self._rows: list[_StepRow] = []
        self._shown_next = -1
        with panel("Session", "session-steps") as heading:
            with heading:
                hinted(ui.label(state.participant).classes("cut participant"), str(state.folder))
                ui.label(f"day {state.day}").classes("muted")
                if state.is_locked:
                    named(hinted(ui.icon("lock"), "The session file locks the protocol"), "locked").classes(
                        "muted"
                    )
            self._list = RedrawnBox("steps scroll grow")
            self._next = button("", self._take_next, is_main=True)
            with box("controls"):
                self._pause = button("Pause run", context.toggle_pause).classes("grow")
                retrain = partial(session_link.send_request, OperatorRequest(action="retrain"))
                self._retrain = hinted(button("Retrain", retrain), "Add a training on today's feedback runs")
            with box("controls"):
                self._rest = button(
                    "Run the rest", partial(session_link.send_request, OperatorRequest(action="automatic"))
                ).classes("grow")
                button("End session", self._ask_to_end)
        with ui.dialog() as self._dialog, box("panel question"):
            ui.label("End the session? A running step is stopped, and every file is kept.")
            with box("controls"):
                button("Go on", lambda: self._dialog.submit(False))
                button("End it", lambda: self._dialog.submit(True), is_main=True)

    def refresh(self) -> None:
        state = self._state = self._context.session or self._state
        self._list.show([step_state.title for step_state in state.steps], self._fill)
        is_free = state.running is None or state.running.kind == "stream"
        reports = self._context.reports()
        for index, (row, step_state) in enumerate(zip(self._rows, state.steps, strict=True)):
            report = step_state.entry.file if step_state.entry and step_state.entry.file in reports else ""
            row.show(
                step_state, report, is_next=index == state.next, is_free=is_free, is_locked=state.is_locked
            )
        if state.next != self._shown_next and self._rows:
            self._shown_next = state.next
            self._rows[min(state.next, len(self._rows) - 1)].scroll_to()
        is_over = state.next >= len(state.steps)
        is_waiting = self._context.loop.is_on_instructions
        if state.running and is_waiting:
            self._next.text = f"Begin: {state.running.title}"
        elif state.running:
            self._next.text = "Go on" if state.running.is_text else f"Stop: {state.running.title}"
        else:
            self._next.text = "All steps are done" if is_over else f"Next: {state.steps[state.next].title}"
        self._next.enabled = not is_over
        set_tone(self._next, "quiet" if state.running and not (state.running.is_text or is_waiting) else "")
        self._rest.enabled = not (is_over or state.is_automatic)
        self._pause.text = "Resume run" if self._context.is_paused else "Pause run"
        self._pause.enabled = bool(self._context.loop.feedback)
        has_runs = any(shown.kind == "feedback" and shown.entry for shown in state.steps)
        self._retrain.enabled = has_runs and not (state.running or state.is_locked)

    def _fill(self) -> None:
        self._rows = [
            _StepRow(self._session_link, index, step_state)
            for index, step_state in enumerate(self._state.steps)
        ]

    async def _take_next(self) -> None:
        if self._next.text.startswith("Begin"):  # what the operator saw, though the run may have begun since
            await self._context.begin_run()
        elif self._state.running:
            self._session_link.send_request(OperatorRequest(action="stop"))
        else:
            self._rows[self._state.next].start()

    async def _ask_to_end(self) -> None:
        if await self._dialog:
            self._session_link.send_request(OperatorRequest(action="end"))


class _StepRow:
    def __init__(self, session_link: SessionLink, index: int, step_state: StepState) -> None:
        self._session_link, self._index, self._step_state = session_link, index, step_state
        self._chosen: list[str] = []
        with named(box("step").props("role=group"), step_state.title) as self._box:
            with box("step-line"):
                self._icon = ui.icon("")
                hinted(ui.label(step_state.title).classes("cut grow"), step_state.title)
                self._start = named(button("", self.start, icon="play_arrow"), f"Start {step_state.title}")
            self._progress = ui.linear_progress(0, show_value=False, size="4px").props("rounded")
            self._outcome = ui.label().classes("outcome")
            self._details = RedrawnBox("details")
            self._choices = RedrawnBox("details")
            self._options = StepOptions(step_state.options, self._set_option) if step_state.options else None

    def show(
        self, step_state: StepState, report: str, *, is_next: bool, is_free: bool, is_locked: bool
    ) -> None:
        self._step_state = step_state
        set_tone(self._box, "next" if is_next else "")
        has_warning = step_state.is_doubtful or bool(
            step_state.warnings and step_state.phase is StepPhase.DONE
        )
        self._icon.name = "warning" if has_warning else _ICONS[step_state.phase]
        set_tone(self._icon, "warning" if has_warning else step_state.phase)
        self._start.enabled = is_free and step_state.may_start
        self._progress.visible, self._progress.value = (
            step_state.share is not None,
            round(step_state.share or 0, 2),
        )
        self._outcome.text, self._outcome.visible = step_state.outcome, bool(step_state.outcome)
        self._details.show([step_state.told, report], partial(self._fill_details, report))
        if self._options:
            is_fixed = is_locked and step_state.kind == "train"
            is_enabled = (is_free or _is_train_to_come(step_state)) and not is_fixed
            self._options.show(step_state.options, is_enabled=is_enabled)
        is_open = (
            is_free
            and (is_next or step_state.kind != "train")
            and (len(step_state.choices) > 1 or list(step_state.choices) != step_state.chosen)
        )
        self._choices.show(
            [step_state.choices, step_state.chosen, is_open], partial(self._fill_choices, is_open)
        )

    def scroll_to(self) -> None:
        scroll = f"document.getElementById('{self._box.html_id}')?.scrollIntoView({{block: 'nearest'}})"
        ui.run_javascript(f"setTimeout(() => {scroll}, 100)")

    def start(self) -> None:
        self._session_link.send_request(
            OperatorRequest(action="start", step=self._index, chosen=self._chosen)
        )

    def _set_option(self, name: str, text: str) -> None:
        self._session_link.send_request(
            OperatorRequest(action="options", step=self._index, options={name: text})
        )
        if self._step_state.kind == "stream":
            self.start()

    def _fill_details(self, report: str) -> None:
        for warning in self._step_state.warnings:
            set_tone(ui.label(warning), "warning")
        for remark in self._step_state.remarks:
            ui.label(remark).classes("muted")
        if report:
            report_link(report)

    def _fill_choices(self, is_open: bool) -> None:
        step_state = self._step_state
        self._chosen = list(step_state.chosen)
        if not is_open or not step_state.choices:
            return
        if step_state.kind == "train":
            for name, text in step_state.choices.items():
                tick = ui.checkbox(text, value=name in step_state.chosen).props("dense size=xs")
                tick.on_value_change(partial(self._toggle, name))
        else:
            choice = select(
                step_state.choices, f"{step_state.kind} to use", next(iter(step_state.chosen), None)
            )
            choice.on_value_change(lambda event: self._pick(event.value))

    def _toggle(self, name: str) -> None:
        self._chosen = sorted(set(self._chosen) ^ {name})

    def _pick(self, name: str) -> None:
        self._chosen = [name]
        if self._step_state.kind == "stream":
            self.start()


def _is_train_to_come(step_state: StepState) -> bool:
    """Its options may be typed during a calibration, since they take effect only later."""
    return step_state.kind == "train" and step_state.phase is not StepPhase.RUNNING
