"""The mirror of the participant's screen, and the feedback's controls and settings."""

from dataclasses import replace
from functools import partial

from nicegui import ui

from bbci_online.console.desk import Desk
from bbci_online.console.knobs import Knob
from bbci_online.console.widgets import Redrawn, box, button, panel, select, set_tone
from bbci_online.runtime.feedback_state import PREFIX
from bbci_online.session import catalog
from bbci_online.settings import Setting, Value
from bbci_online.wire.messages import declarations_of

USUAL_GAME = "cursor"


class FeedbackPanel:
    """The settings are those of the running feedback, or else those that the chosen one will start with."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._watch = desk, desk.watch
        self._attached = ""  # the game that is running
        self._declarations: dict[str, Setting] = {}
        self._knobs: dict[str, Knob] = {}
        with panel("Participant's screen") as heading:
            with heading:
                self._state = ui.label().classes("muted")
            with box("mirror"):
                self._mirror = ui.element("img").props("alt='What the participant sees'")
                self._blank = ui.label("No feedback is running").classes("empty")
            with box("controls"):
                self._game = select({name: name for name in catalog.game_names()}, "feedback", USUAL_GAME)
                self._start = button("Start", self._start_chosen, is_main=True)
                self._pause = button("Pause", self._toggle_pause)
                self._stop = button("Stop", desk.stop_feedback)
        with panel("Feedback settings", "grow") as heading:
            with heading:
                self._whose = ui.label().classes("muted")
            self._settings = Redrawn("knobs scroll")

    def refresh_mirror(self) -> None:
        if self._watch.feedback.get("game", "") != self._attached:
            self.refresh()  # or the settings beside a running game would still be those of the next start
        picture = self._watch.picture() if self._watch.feedback else ""
        self._mirror.visible, self._blank.visible = bool(picture), not picture
        if picture and picture != self._mirror.props.get("src"):
            self._mirror.props["src"] = picture

    def refresh(self) -> None:
        self._follow_game()
        watch, session = self._watch, self._desk.session
        is_paused = bool(watch.feedback and watch.params.get(f"{PREFIX}paused"))
        self._state.text = self._attached and f"{self._attached}, {'paused' if is_paused else 'running'}"
        set_tone(self._state, "warning" if is_paused else "")
        self._pause.text = "Resume" if is_paused else "Pause"
        self._pause.enabled = self._stop.enabled = bool(self._attached)
        self._start.text = "Start" if not self._attached else "Restart" if self._is_live else "Switch"
        is_busy = bool(session and session.running and session.running.kind != "feedback")
        is_known = self._chosen in catalog.game_names()
        self._start.enabled = bool(watch.status.get("model")) and is_known and not is_busy
        set_tone(self._start, "quiet" if self._is_live else "")
        self._refresh_settings()

    @property
    def _chosen(self) -> str:
        return str(self._game.value)

    @property
    def _is_live(self) -> bool:
        return self._chosen == self._attached

    def _follow_game(self) -> None:
        """Whatever starts becomes the chosen one, even if this console cannot start it."""
        attached = self._watch.feedback.get("game", "")
        if attached != self._attached:
            self._attached = attached
            names = catalog.game_names()
            chosen = attached or (self._chosen if self._chosen in names else USUAL_GAME)
            self._game.set_options({name: name for name in (*names, chosen)}, value=chosen)

    def _refresh_settings(self) -> None:
        game = self._chosen
        if self._is_live:
            declared = declarations_of(self._watch.feedback["settings"])
            values = {
                name: self._watch.params.get(PREFIX + name, each.default) for name, each in declared.items()
            }
        else:
            declared = {name: replace(each, live=True) for name, each in catalog.game_settings(game).items()}
            values = self._desk.prepared(game)
        self._declarations = {name: each for name, each in declared.items() if name not in catalog.SWITCHES}
        self._whose.text = "live" if self._is_live else "for the next start"
        self._settings.show([game, self._declarations], self._fill_settings)
        for name, setting in self._declarations.items():
            self._knobs[name].show(values.get(name, setting.default), is_enabled=setting.live)

    def _fill_settings(self) -> None:
        self._knobs = {
            name: Knob(each, partial(self._change, name)) for name, each in self._declarations.items()
        }

    async def _change(self, name: str, value: Value, _is_gesture: bool) -> None:
        if self._is_live:
            await self._desk.remote.ask({"set": {PREFIX + name: value}})
        else:
            self._desk.prepare(self._chosen, {name: value})

    async def _start_chosen(self) -> None:
        await self._desk.start_feedback(self._chosen)

    async def _toggle_pause(self) -> None:
        name = f"{PREFIX}paused"
        await self._desk.remote.ask({"set": {name: not self._watch.params.get(name)}})
