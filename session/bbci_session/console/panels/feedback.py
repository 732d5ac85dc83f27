"""The mirror of the participant's screen, and the feedback's controls and settings."""

from dataclasses import replace
from functools import partial

from nicegui import ui

from bbci_feedback.driver import SWITCHES
from bbci_online.network.messages import declarations_of
from bbci_online.runtime.feedback_state import PREFIX
from bbci_online.settings import Setting, Value
from bbci_session.console.context import ConsoleContext
from bbci_session.console.setting_field import SettingField
from bbci_session.console.widgets import RedrawnBox, box, button, panel, select, set_tone

USUAL_GAME = "cursor"


class FeedbackPanel:
    """The settings are those of the running feedback, or else those that the chosen one will start with."""

    def __init__(self, context: ConsoleContext) -> None:
        self._context, self._loop = context, context.loop
        self._attached = ""  # the game that is running
        self._declarations: dict[str, Setting] = {}
        self._fields: dict[str, SettingField] = {}
        with panel("Participant's screen") as heading:
            with heading:
                self._state = ui.label().classes("muted")
            with box("mirror"):
                self._mirror = ui.element("img").props("alt='What the participant sees'")
                self._blank = ui.label("No feedback is running").classes("empty")
            with box("controls"):
                self._game = select({name: name for name in context.games}, "feedback", USUAL_GAME)
                self._start = button("Start", self._start_chosen, is_main=True)
                self._begin = button("Begin", context.begin_run, is_main=True)
                self._pause = button("Pause", context.toggle_pause)
                self._stop = button("Stop", context.stop_feedback)
        with panel("Feedback settings", "grow") as heading:
            with heading:
                self._whose = ui.label().classes("muted")
            self._settings = RedrawnBox("settings scroll")

    def refresh_mirror(self) -> None:
        if self._loop.feedback.get("game", "") != self._attached:
            self.refresh()  # or the settings beside a running game would still be those of the next start
        picture = self._loop.picture() if self._loop.feedback else ""
        self._mirror.visible, self._blank.visible = bool(picture), not picture
        if picture and picture != self._mirror.props.get("src"):
            self._mirror.props["src"] = picture

    def refresh(self) -> None:
        self._follow_game()
        loop, session = self._loop, self._context.session
        is_paused = self._context.is_paused
        self._state.text = self._attached and f"{self._attached}, {'paused' if is_paused else 'running'}"
        set_tone(self._state, "warning" if is_paused else "")
        self._pause.text = "Resume" if is_paused else "Pause"
        self._pause.enabled = self._stop.enabled = bool(self._attached)
        self._start.text = "Start" if not self._attached else "Restart" if self._is_live else "Switch"
        is_busy = bool(session and session.running and session.running.kind != "feedback")
        is_known = self._chosen in self._context.games
        self._game.enabled = is_free = not (session and session.is_locked)
        is_possible = bool(loop.status.get("model")) and is_known and not is_busy
        self._start.enabled = is_possible and (is_free or self._is_live)
        set_tone(self._start, "quiet" if self._is_live else "")
        self._begin.visible = loop.is_on_instructions and self._is_live
        self._start.visible = not self._begin.visible
        self._refresh_settings()

    @property
    def _chosen(self) -> str:
        return str(self._game.value)

    @property
    def _is_live(self) -> bool:
        return self._chosen == self._attached

    def _follow_game(self) -> None:
        """Whatever starts becomes the chosen one, even if this console cannot start it."""
        attached = self._loop.feedback.get("game", "")
        if attached != self._attached:
            self._attached = attached
            names = list(self._context.games)
            chosen = attached or (self._chosen if self._chosen in names else USUAL_GAME)
            self._game.set_options({name: name for name in (*names, chosen)}, value=chosen)

    def _refresh_settings(self) -> None:
        game = self._chosen
        if self._is_live:
            declared = declarations_of(self._loop.feedback["settings"])
            values = {
                name: self._loop.params.get(PREFIX + name, setting.default)
                for name, setting in declared.items()
            }
        else:
            declared = {
                name: replace(setting, live=True) for name, setting in self._context.games[game].items()
            }
            values = self._context.prepared(game)
        self._declarations = {name: setting for name, setting in declared.items() if name not in SWITCHES}
        self._whose.text = "live" if self._is_live else "for the next start"
        self._settings.show([game, self._declarations], self._fill_settings)
        for name, setting in self._declarations.items():
            is_enabled = setting.live and self._context.may_change(PREFIX + name)
            self._fields[name].show(values.get(name, setting.default), is_enabled=is_enabled)

    def _fill_settings(self) -> None:
        self._fields = {
            name: SettingField(setting, partial(self._change, name))
            for name, setting in self._declarations.items()
        }

    async def _change(self, name: str, value: Value, _is_gesture: bool) -> None:
        if self._is_live:
            await self._context.control.ask({"set": {PREFIX + name: value}})
        else:
            self._context.prepare(self._chosen, {name: value})

    async def _start_chosen(self) -> None:
        await self._context.start_feedback(self._chosen)
