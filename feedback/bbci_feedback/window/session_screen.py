"""One window for a whole session. Between runs it asks the participant to wait."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import MIDDLE
from bbci_feedback.drawing.palette import MUTED
from bbci_feedback.driver import CommonSettings, Driver, given_or_new_seed
from bbci_feedback.game import named_game
from bbci_feedback.presentation import LabFiles, translation
from bbci_feedback.run_queue import RunQueue, RunRequest
from bbci_feedback.window.display import Display
from bbci_feedback.window.frame_loop import FrameLoop
from bbci_feedback.window.opening import connected
from bbci_online.errors import BbciError
from bbci_online.network.control import Rig
from bbci_online.settings import changed

_LOOK_EVERY = 6  # frames, between two looks into the queue


class SessionScreen:
    """`settings` are those of every game. They give the language until a run brings its own."""

    def __init__(
        self, queue: RunQueue, display: Display, rigs: Sequence[Rig], settings: Mapping[str, object]
    ) -> None:
        self._queue, self._display, self._rigs = queue, display, rigs
        self._speak_as(changed(CommonSettings(), settings))
        display.escape_closes = False

    def serve(self) -> None:
        """Until the window is closed, or the process is asked to end."""
        while not self._display.is_closed:
            if request := self._queue.waiting():
                self._queue.answer(request.number, self._outcome(request))
            else:
                self._wait(_LOOK_EVERY)

    def _outcome(self, request: RunRequest) -> dict[str, Any]:
        try:
            game = named_game(request.game)
            game = game.with_sham(Path(request.sham)) if request.sham else game
            driver = Driver(game, request.settings, seed=given_or_new_seed(request.seed))
            self._speak_as(driver.common)
            with connected(self._rigs[: request.players]) as connections:
                frame_loop = FrameLoop(driver, self._display, connections, once=True)
                self._wait(1)  # so that the time of loading is no dropped frame
                self._display.pacer.forget()
                frame_loop.run(lambda loop: self._heed_withdrawal(loop, request.number))
        except BbciError as error:
            return {"error": str(error)}
        self._display.is_closed |= not frame_loop.is_over  # the process was asked to end
        return frame_loop.outcome()

    def _heed_withdrawal(self, frame_loop: FrameLoop, number: int) -> None:
        if self._display.pacer.frames % _LOOK_EVERY == 1 and self._queue.is_withdrawn(number):
            frame_loop.driver.set({"stopped": True})

    def _speak_as(self, common: CommonSettings) -> None:
        lab = LabFiles.read(common.text_file, "")
        self._words = translation(common.screen_language, lab)("One moment, please")

    def _wait(self, frames: int) -> None:
        for _ in range(frames):
            self._display.wait()
            self._display.show(self._draw)
        self._display.presses.clear()  # or an early Space would skip the next instructions

    def _draw(self, canvas: Canvas) -> None:
        canvas.clear()
        canvas.text(self._words, MIDDLE, 40, MUTED, max_width=1200)
