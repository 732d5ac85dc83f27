"""One open page of the console."""

from itertools import count
from pathlib import Path

from nicegui import ui

from bbci_session.console.context import ConsoleContext
from bbci_session.console.panels.feedback import FeedbackPanel
from bbci_session.console.panels.health import Banner, HealthStrip
from bbci_session.console.panels.learning import LearningPanels
from bbci_session.console.panels.notes import NotesPanel
from bbci_session.console.panels.output import OutputPanels
from bbci_session.console.panels.signal import SignalPanels
from bbci_session.console.panels.steps import StepsPanel
from bbci_session.console.panels.tuning import TuningPanel
from bbci_session.console.widgets import BLUE, GREEN, RED, RedrawnBox, box, named

TICK_S = 0.1
TUNING, LEARNING, SIGNAL = "Tuning", "Learning", "Signal"
_VIEW_OF_STEP = {"check": SIGNAL, "calibrate": SIGNAL, "rest": SIGNAL, "feedback": TUNING}


class ConsolePage:
    """It redraws only the view that is open, and each part no more often than an eye needs."""

    def __init__(self, context: ConsoleContext) -> None:
        self._context = context
        self._ticks = count()
        self._step: str | None = None
        ui.add_css(Path(__file__).with_name("console.css").read_text(encoding="utf-8"))
        ui.colors(primary=BLUE, positive=GREEN, negative=RED)
        with box("frame") as frame:
            with ui.element("header").classes("top"):
                ui.label("BBCI").classes("brand")
                with named(ui.tabs().props("dense no-caps"), "View") as self._tabs:
                    ui.tab(TUNING)
                    ui.tab(LEARNING)
                    ui.tab(SIGNAL)
                self._tabs.value = TUNING
                self._health = HealthStrip(context.loop, context.session.folder if context.session else None)
            self._banner = Banner(context, frame)
            with box("body"):
                self._steps_panel = (
                    StepsPanel(context, context.session_link, context.session)
                    if context.session_link and context.session
                    else None
                )
                self._add_views()
        self._farewell = RedrawnBox()
        self._tick()
        ui.timer(TICK_S, self._tick)

    def _add_views(self) -> None:
        context = self._context
        with box("view tuning-view") as self._tuning_view:
            with box("stack scroll"):
                self._tuning = TuningPanel(context)
            with box("stack"):
                self._output = OutputPanels(context.loop)
                self._notes_place = box("notes-place")
            with box("stack"):
                self._feedback = FeedbackPanel(context)
        with box("view learning-view") as self._learning_view:
            self._learning = LearningPanels(context.loop)
        with box("view signal-view") as self._signal_view:
            self._signal = SignalPanels(context)
        with self._notes_place:
            self._notes = NotesPanel(context)

    def _tick(self) -> None:
        tick = next(self._ticks)
        if tick % 2 == 0:
            self._banner.refresh()
            self._follow_session()
        if tick % 5 == 0:
            self._health.refresh()
        views = {
            TUNING: (self._tuning_view, self._notes_place),
            LEARNING: (self._learning_view, self._learning.notes_place),
            SIGNAL: (self._signal_view, self._signal.notes_place),
        }
        shown = str(self._tabs.value)
        for name, (view, _) in views.items():
            view.visible = name == shown
        self._notes.move_to(views[shown][1])
        if tick % 2 == 0:
            self._notes.refresh()
        if shown == TUNING:
            self._refresh_tuning(tick)
        elif tick % 2 == 0:
            (self._signal if shown == SIGNAL else self._learning).refresh()

    def _refresh_tuning(self, tick: int) -> None:
        trace = self._tuning.trace
        self._feedback.refresh_mirror()
        self._output.refresh_course(trace)
        if tick % 2 == 0:
            self._tuning.refresh()
            self._feedback.refresh()
            self._output.refresh_figures(trace)
        if tick % 4 == 0:
            self._output.refresh_spread(trace)

    def _follow_session(self) -> None:
        """A step that begins opens the view that it needs."""
        if self._steps_panel and self._context.session:
            self._steps_panel.refresh()
            self._farewell.show(self._context.session.is_over, self._fill_farewell)
            running = self._context.session.running
            if running and running.title != self._step and running.kind in _VIEW_OF_STEP:
                stays = running.kind == "feedback" and self._tabs.value == LEARNING
                self._tabs.value = LEARNING if stays else _VIEW_OF_STEP[running.kind]
            self._step = running.title if running else None

    def _fill_farewell(self) -> None:
        if (session := self._context.session) and session.is_over:
            with box("farewell").props("role=status"), box("panel question"):
                ui.label("The session has ended").classes("headline")
                ui.label(f"The files are in {session.folder}")
                ui.label("You can close this page.").classes("muted")
