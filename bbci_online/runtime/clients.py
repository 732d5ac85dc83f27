"""Serving the bus's clients: taking their markers and scenes, and telling them the status."""

from collections import deque
from typing import Any

from bbci_online.errors import BbciError
from bbci_online.runtime.feedback_state import FeedbackState
from bbci_online.runtime.loop import LiveLoop
from bbci_online.runtime.status import news_key, status_of

STATUS_S = 0.25
_TICK_S = 0.1


class Clients:
    def __init__(self, loop: LiveLoop, feedback: FeedbackState) -> None:
        self.status: dict[str, Any] | None = None
        self._loop, self._feedback = loop, feedback
        self._logged: object = None
        self._flushed: deque[int] = deque(maxlen=5)  # as of the last ticks
        self._problems: set[tuple[int, str]] = set()

    def serve(self) -> None:
        """Run in a thread until the loop stops."""
        loop = self._loop
        tick_due_s = status_due_s = 0.0
        while not loop.stopping.is_set():
            for topic, message in loop.bus.receive(max(0.001, tick_due_s - loop.now())):
                with loop.lock:
                    try:
                        self._take(topic, message)
                    except (BbciError, KeyError, TypeError, ValueError, AttributeError, ArithmeticError):
                        loop.remarks["bus"] = (
                            f"A client sent a malformed {topic[:20]!r} message; it is ignored."
                        )
            if (now_s := loop.now()) >= tick_due_s:
                tick_due_s = now_s + _TICK_S
                with loop.lock:
                    self._tick()
                    if now_s >= status_due_s:
                        status_due_s = now_s + STATUS_S - _TICK_S / 2
                        self._tell_status()

    def _take(self, topic: str, message: dict[str, Any]) -> None:
        loop = self._loop
        if topic == "marker":
            loop.mark_feedback(str(message["label"]), float(message["time"]))
        elif topic == "scene":
            loop.run.scene(float(message["time"]), str(message["game"]), dict(message["scene"]))
            loop.publish("scene", message)
        elif topic == "flip":
            loop.delays.flipped(int(message["step"]), float(message["time"]))
        elif topic == "key":
            loop.publish("key", {"key": str(message["key"]), "time": float(message["time"])})
        elif topic == "feedback":
            self._feedback.hear(message, loop.now())
            told = {
                "game": str(message["game"]),
                "settings": message["values"],
                "result": dict(message["result"]),
            }
            if (loop.run_number, told) != self._logged:
                self._logged = loop.run_number, told
                loop.run.log("feedback", **told)

    def _tick(self) -> None:
        """With no samples coming, nothing else would call the output invalid or flush the file."""
        loop = self._loop
        if loop.run.timeline.samples and (loop.stream_state != "receiving" or "model" in loop.alarms):
            loop.stall()
        self._flushed.append(loop.run.flushed)
        if self._flushed.count(loop.run.flushed) == self._flushed.maxlen and loop.run.timeline.samples:
            self._flushed.clear()
            loop.run.flush()

    def _tell_status(self) -> None:
        loop = self._loop
        self.status = status_of(loop, self._feedback)
        loop.publish("status", self.status)
        told = self.status["alarms"] | self.status["warnings"] | self.status["notices"]
        problems = told if loop.run.timeline.samples else {}
        for kind, text in problems.items():
            if (loop.run_number, news_key(kind, text)) not in self._problems:
                loop.run.log("problem", about=kind, text=text)
        self._problems = {(loop.run_number, news_key(*problem)) for problem in problems.items()}
