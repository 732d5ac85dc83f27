"""The frame loop: listen, tick, draw, flip, and tell the loops what was shown."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from time import perf_counter
from typing import Any

from bbci_feedback.drawing import fonts, sprites
from bbci_feedback.drawing.canvas import HEIGHT, WIDTH, Canvas
from bbci_feedback.drawing.frame import draw_frame
from bbci_feedback.drawing.palette import MUTED
from bbci_feedback.driver import DEFAULT_CLASSES, Driver
from bbci_feedback.game import Game
from bbci_feedback.presentation import LabFiles
from bbci_feedback.rules import KEY, Inputs, Scene
from bbci_feedback.window.connection import LoopConnection
from bbci_feedback.window.display import Display, Press
from bbci_feedback.window.keyboard import Keyboard
from bbci_feedback.window.tones import Tones
from bbci_online.decoding.results import Decision
from bbci_online.errors import BbciError

RESULT_S = 3.0  # how long a participant sees the result before the window closes by itself
TAIL_S = 0.5  # with no window: for the samples that the last markers belong to


class FrameLoop:
    """Runs of one game. With `once` it ends after the first; otherwise Space starts another."""

    def __init__(
        self,
        driver: Driver,
        display: Display,
        connections: Sequence[LoopConnection],
        *,
        keyboard: bool = False,
        once: bool = False,
    ) -> None:
        self.game: Game = driver.game
        self.display, self.connections = display, connections
        self._keyboard = Keyboard(self.game) if keyboard else None
        self._once = once
        self._is_ended = False  # by Escape
        self._lab = LabFiles.read(driver.common.text_file, driver.common.picture_folder)
        for file in self._lab.pictures.values():  # now, so that no cue comes late
            sprites.loaded_picture(file)
        self._tones = Tones(driver.common.tones)
        display.escape_closes = False
        self._begin(driver)

    @property
    def is_over(self) -> bool:
        has_lingered = self._finished_s >= (RESULT_S if self.display.is_visible else TAIL_S)
        is_stopped = self._is_ended or self.display.is_closed or self.driver.common.stopped
        return is_stopped or (self._once and has_lingered)

    def outcome(self) -> dict[str, Any]:
        """The game's result, with what it takes to repeat the run and to judge its timing."""
        driver, pacer = self.driver, self.display.pacer
        timing = {"vsync": pacer.has_vsync, "frames": pacer.frames, "dropped_frames": pacer.dropped}
        result = driver.result()
        warnings = [*self.warnings, *result.get("warnings", ())]
        facts = {"game": self.game.name, "seed": driver.seed, "finished": driver.finished}
        return facts | result | timing | ({"warnings": warnings} if warnings else {})

    def run(self, after_frame: Callable[["FrameLoop"], None]) -> None:
        """Until the game is over, the window is closed, or the process is asked to end."""
        with suppress(KeyboardInterrupt):
            while not self.is_over:
                self.frame()
                after_frame(self)
        for label in self.driver.abandon():
            for connection in self.connections:
                connection.link.send_marker(label, perf_counter())
        self._announce(always=True)

    def frame(self) -> None:
        dt_s = self.display.wait()
        decisions = self._listen()
        press = self._next_press()
        was_finished = self.driver.finished
        labels = self._tick(decisions, press, dt_s)
        self._announce()
        self.scene = self._as_json(self.driver.scene(), "scene")
        shown_s = self.display.show(self._draw) + self.driver.common.display_delay_ms / 1000
        markers = [(label, press.time_s if press and label.startswith(KEY) else shown_s) for label in labels]
        has_ended = self.driver.finished and not was_finished
        tones = self._tones.play(labels, self.driver.rules.classes, has_ended=has_ended)
        self._publish(markers + [(label, perf_counter()) for label in tones], shown_s)

    def _begin(self, driver: Driver) -> None:
        self.driver = driver
        driver.is_watched = self.display.is_watched
        self.warnings = list(filter(None, (self._tones.problem, self._font_problem())))
        self.scene = driver.scene()
        self._finished_s = 0.0
        self._announced: object = None
        self.result = driver.result()  # as of the last trial
        self._watcher: Callable[[Scene], None] | None = None
        self._watched: Scene | None = None

    def _font_problem(self) -> str:
        """Asking also finds the fonts, which would otherwise hold up the first cue."""
        if not self.display.is_visible:
            return ""
        own = asdict(self.driver.rules.settings).values()
        words = [*self.driver.rules.classes, *self._lab.texts.values(), *map(str, own)]
        missing = fonts.uncovered("".join(words))
        return missing and f"No installed font has {missing[:12]}. Install one that does, such as Noto Sans."

    def _listen(self) -> list[Decision]:
        decisions = []
        for connection in self.connections:
            decided, presses, changes = connection.listen()
            decisions += decided
            self.display.presses += presses
            if changes:
                self._adjust(changes)
            if not self._keyboard and not self.driver.finished:
                connection.check_model(self.game)
        if (
            self.game.needs_signal
            and self.connections
            and (model := self.connections[0].model)
            and not self.driver.finished
        ):
            classes = tuple(model["classes"]) or DEFAULT_CLASSES
            if classes != self.driver.classes:  # markers name the classes, so one run has one set of them
                self._begin(Driver(self.game, self.driver.params, classes, self.driver.seed))
        return decisions

    def _adjust(self, changes: Mapping[str, object]) -> None:
        with suppress(BbciError):  # meant for the game before this one; the announcement corrects the loop
            self.driver.set(changes)
        self._announced = None

    def _next_press(self) -> Press | None:
        """One key a frame, so that a key's marker can have that key's time."""
        press = self.display.presses.popleft() if self.display.presses else None
        if press and press.key == "escape":
            self._is_ended = self.driver.finished or self.driver.asks_to_end
            self.driver.asks_to_end = not self._is_ended
        elif press and press.key == "space" and self.driver.asks_to_end:
            self.driver.asks_to_end = False
        elif press and press.key == "p":
            self.driver.set({"paused": not self.driver.common.paused})
        elif press and press.key == "space" and self.driver.finished and not self._once:
            self._begin(Driver(self.game, self.driver.params, self.driver.classes, self.driver.seed + 1))
        else:
            return press
        return None

    def _tick(self, decisions: list[Decision], press: Press | None, dt_s: float) -> list[str]:
        if self._is_ended:  # or the pause of the question would end, and the game move once more
            return []
        if self._keyboard:
            controls, obstacle = self._keyboard.controls(self.display.held, dt_s), None
        else:
            controls = tuple(connection.control for connection in self.connections)
            obstacle = next(
                filter(None, (connection.obstacle(self.game) for connection in self.connections)), None
            )
        self._finished_s += dt_s * self.driver.finished
        keys, dropped = (press.key,) if press else (), self.display.pacer.just_dropped
        return self.driver.tick(Inputs(controls, tuple(decisions), keys, dropped), dt_s, obstacle)

    def _announce(self, *, always: bool = False) -> None:
        """Each new announcement is recorded, so a result that runs with the clock waits for a trial."""
        driver = self.driver
        result = driver.result()
        state = (driver.rules.settings, driver.common, driver.finished, result.get("trials"))
        if always or state != self._announced:
            self._announced, self.result = state, self._as_json(result, "result")
            for connection in self.connections:
                connection.link.announce(self.game.name, driver.rules.settings, result, driver.common)

    def _draw(self, canvas: Canvas) -> None:
        draw_frame(canvas, self.game, self.scene, self._lab)
        if self.driver.finished and not self._once:
            keys = canvas.translated("Space: another run      Escape: close")
            canvas.text(keys, (WIDTH / 2, HEIGHT - 28), 24, MUTED)

    def _publish(self, markers: list[tuple[str, float]], shown_s: float) -> None:
        scene = self.scene
        for connection in self.connections:
            connection.shown(self.game.name, scene, markers, shown_s)
        if self.game.watcher and "notice" not in scene and scene != self._watched:
            self._watcher = self._watcher or self.game.watcher(self.driver.rules.settings)
            self._watcher(scene)
            self._watched = scene

    def _as_json(self, value: dict[str, Any], what: str) -> dict[str, Any]:
        """A copy, as a recording would give it back; rules may go on to change a list that is in it."""
        try:
            return dict(json.loads(json.dumps(value, allow_nan=False)))
        except (TypeError, ValueError) as error:
            raise BbciError(
                f"The {what} of {self.game.name} is not JSON ({error}). "
                "Use finite numbers, text, lists and dicts."
            ) from error
