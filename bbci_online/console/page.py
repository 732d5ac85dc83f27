"""One open page of the console."""

from itertools import count
from pathlib import Path

from nicegui import ui

from bbci_online.console.desk import Desk
from bbci_online.console.feedback import FeedbackPanel
from bbci_online.console.health import Banner, HealthStrip
from bbci_online.console.notes import NotesPanel
from bbci_online.console.output import OutputPanels
from bbci_online.console.signal import SignalPanels
from bbci_online.console.steps import StepRail
from bbci_online.console.tuning import TuningPanel
from bbci_online.console.widgets import BLUE, GREEN, RED, box, named

TICK_S = 0.1
TUNING, SIGNAL = "Tuning", "Signal"
_VIEW_OF_STEP = {"check": SIGNAL, "calibrate": TUNING, "feedback": TUNING}


class Page:
    """It redraws only the view that is open, and each part no more often than an eye needs."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._ticks = count()
        self._step: str | None = None
        ui.add_css(Path(__file__).with_name("console.css").read_text(encoding="utf-8"))
        ui.colors(primary=BLUE, positive=GREEN, negative=RED)
        with box("frame") as frame:
            with ui.element("header").classes("top"):
                ui.label("BBCI").classes("brand")
                with named(ui.tabs().props("dense no-caps"), "View") as self._tabs:
                    ui.tab(TUNING)
                    ui.tab(SIGNAL)
                self._tabs.value = TUNING
                self._health = HealthStrip(desk.watch, desk.session.folder if desk.session else None)
            self._banner = Banner(desk, frame)
            with box("body"):
                self._rail = StepRail(desk, desk.board, desk.session) if desk.board and desk.session else None
                self._add_views()
        self._tick()
        ui.timer(TICK_S, self._tick)

    def _add_views(self) -> None:
        desk = self._desk
        with box("view tuning-view") as self._tuning_view:
            with box("stack scroll"):
                self._tuning = TuningPanel(desk)
            with box("stack"):
                self._output = OutputPanels(desk.watch)
                self._notes = NotesPanel(desk)
            with box("stack"):
                self._feedback = FeedbackPanel(desk)
        with box("view signal-view") as self._signal_view:
            self._signal = SignalPanels(desk.watch)

    def _tick(self) -> None:
        tick = next(self._ticks)
        if tick % 2 == 0:
            self._banner.refresh()
            self._follow_session()
        if tick % 5 == 0:
            self._health.refresh()
        is_tuning = self._tabs.value == TUNING
        self._tuning_view.visible, self._signal_view.visible = is_tuning, not is_tuning
        if is_tuning:
            self._refresh_tuning(tick)
        elif tick % 2 == 0:
            self._signal.refresh()

    def _refresh_tuning(self, tick: int) -> None:
        trace = self._tuning.trace
        self._feedback.refresh_mirror()
        self._output.refresh_course(trace)
        if tick % 2 == 0:
            self._tuning.refresh()
            self._feedback.refresh()
            self._notes.refresh()
            self._output.refresh_figures(trace)
        if tick % 4 == 0:
            self._output.refresh_spread(trace)

    def _follow_session(self) -> None:
        """A step that begins opens the view that it needs."""
        if self._rail and self._desk.session:
            self._rail.refresh()
            running = self._desk.session.running
            if running and running.title != self._step and running.kind in _VIEW_OF_STEP:
                self._tabs.value = _VIEW_OF_STEP[running.kind]
            self._step = running.title if running else None
