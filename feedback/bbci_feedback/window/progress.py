"""What the operator reads in the terminal while a game runs."""

import sys
from collections.abc import Mapping
from time import perf_counter
from typing import Any

from bbci_feedback.window.frame_loop import FrameLoop
from bbci_online.eeg.header import printable

_PATIENCE_S = 2.0  # a notice that passes sooner is not worth a line
_READY = "The instructions are shown. Space begins, and so does 'bbci set feedback.ready=true'."


class TerminalProgress:
    """Call it after each frame. It prints a line for each trial, lasting notice, and alarm of a loop."""

    def __init__(self) -> None:
        self._counted: tuple[int, bool] = (0, False)
        self._first: tuple[int, float] = (0, 0.0)  # the first count of trials that was seen, and when
        self._notice, self._notice_s = "", 0.0
        self._told: set[str] = set()

    def __call__(self, frame_loop: FrameLoop) -> None:
        score = frame_loop.result
        counted = (score.get("trials", 0), frame_loop.driver.finished)
        if counted != self._counted and any(counted):
            _tell(f"Finished: {described(score)}" if counted[1] else self._line(score))
        self._counted = counted
        problems = self._problems(frame_loop)
        for key in problems.keys() - self._told:
            _tell(problems[key])
        self._told = set(problems)

    def _line(self, score: Mapping[str, Any]) -> str:
        done, now_s = score["trials"], perf_counter()
        if "total" not in score:
            return described(score)
        if not self._counted[0]:
            self._first = done, now_s
        if done < self._first[0] + 3:
            return f"Trial {done} of {score['total']}"
        left_s = (now_s - self._first[1]) / (done - self._first[0]) * (score["total"] - done)
        return f"Trial {done} of {score['total']}, about {left_s // 60:.0f}:{int(left_s % 60):02} left"

    def _problems(self, frame_loop: FrameLoop) -> dict[str, str]:
        notice = frame_loop.scene.get("notice") or {}
        text = notice.get("reason") or (_READY if "instructions" in notice else "")
        if text != self._notice:
            self._notice, self._notice_s = text, perf_counter()
        problems = {text: text} if text and perf_counter() - self._notice_s > _PATIENCE_S else {}
        problems |= {warning: warning for warning in frame_loop.warnings}
        for connection in frame_loop.connections:
            if status := connection.link.status:
                problems |= status["warnings"] | status["alarms"]
        return problems


def described(result: Mapping[str, Any]) -> str:
    """A result on one line."""
    shown = (f"{name.replace('_', ' ')} {_figure(value)}" for name, value in result.items())
    return printable(", ".join(shown)) or "no result"


def _figure(value: object) -> str:
    return f"{round(value, 2):g}" if isinstance(value, float) else str(value)


def _tell(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)
