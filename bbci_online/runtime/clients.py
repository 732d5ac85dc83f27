"""Serving the bus's clients: taking their markers and scenes, and telling them the status."""

from collections import deque
from typing import Any

from bbci_online.errors import BbciError
from bbci_online.runtime.feedback_state import FeedbackState
from bbci_online.runtime.station import Station
from bbci_online.runtime.status import status_of

STATUS_S = 0.25
_TICK_S = 0.1


class Clients:
    def __init__(self, station: Station, feedback: FeedbackState) -> None:
        self.status: dict[str, Any] | None = None
        self._station, self._feedback = station, feedback
        self._logged: object = None
        self._flushed: deque[int] = deque(maxlen=5)  # as of the last ticks
        self._problems: set[tuple[int, str]] = set()

    def serve(self) -> None:
        """Run in a thread until the loop stops."""
        station = self._station
        tick_due_s = status_due_s = 0.0
        while not station.stopping.is_set():
            for topic, message in station.bus.receive(max(0.001, tick_due_s - station.now())):
                with station.lock:
                    try:
                        self._take(topic, message)
                    except (BbciError, KeyError, TypeError, ValueError, AttributeError, ArithmeticError):
                        station.remarks["bus"] = (
                            f"A client sent a malformed {topic[:20]!r} message; it is ignored."
                        )
            if (now_s := station.now()) >= tick_due_s:
                tick_due_s = now_s + _TICK_S
                with station.lock:
                    self._tick()
                    if now_s >= status_due_s:
                        status_due_s = now_s + STATUS_S - _TICK_S / 2
                        self._tell_status()

    def _take(self, topic: str, message: dict[str, Any]) -> None:
        station = self._station
        if topic == "marker":
            station.mark(str(message["label"]), float(message["time"]))
        elif topic == "scene":
            station.run.scene(float(message["time"]), str(message["game"]), dict(message["scene"]))
            station.publish("scene", message)
        elif topic == "flip":
            station.delays.flipped(int(message["step"]), float(message["time"]))
        elif topic == "key":
            station.publish("key", {"key": str(message["key"]), "time": float(message["time"])})
        elif topic == "feedback":
            self._feedback.hear(message, station.now())
            told = {
                "game": str(message["game"]),
                "settings": message["values"],
                "result": dict(message["result"]),
            }
            if (station.run_number, told) != self._logged:
                self._logged = station.run_number, told
                station.run.log("feedback", **told)

    def _tick(self) -> None:
        """With no samples coming, nothing else would call the output invalid or flush the file."""
        station = self._station
        if station.run.timeline.samples and (
            station.stream_state != "receiving" or "model" in station.alarms
        ):
            station.stall()
        self._flushed.append(station.run.flushed)
        if self._flushed.count(station.run.flushed) == self._flushed.maxlen and station.run.timeline.samples:
            self._flushed.clear()
            station.run.flush()

    def _tell_status(self) -> None:
        station = self._station
        self.status = status_of(station, self._feedback)
        station.publish("status", self.status)
        problems = self.status["alarms"] | self.status["warnings"] if station.run.timeline.samples else {}
        for kind, text in problems.items():
            if (station.run_number, kind) not in self._problems:
                station.run.log("problem", about=kind, text=text)
        self._problems = {(station.run_number, kind) for kind in problems}
