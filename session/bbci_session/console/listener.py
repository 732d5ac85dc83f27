"""All that the console knows of the loop. It only listens, and every open page reads from it."""

from base64 import b64encode
from collections import deque
from collections.abc import Mapping
from datetime import datetime
from time import perf_counter
from typing import Any

from bbci_online.eeg.header import printable
from bbci_online.network.control import Rig
from bbci_online.network.link import Link
from bbci_online.settings import Value
from bbci_session.console.screen_picture import screen_jpeg
from bbci_session.console.traces import OutputHistories
from bbci_session.signal_check.buffer import EegBuffer
from bbci_session.signal_check.quality import SignalQuality

TOPICS = ("step", "decision", "marker", "scene", "note", "eeg")
MIRROR_WIDTH = 640  # pixels
_JUDGE_EVERY_S = 1.0
_IN_FLIGHT_S = 0.2  # a status that comes this soon after an answer may be the older of the two


class LoopListener:
    def __init__(self, rig: Rig) -> None:
        self.link = Link(rig, TOPICS)
        self.has_seen_loop = False
        self.params: dict[str, Value] = {}  # as the loop last confirmed them, whoever set them
        self.traces = OutputHistories(None)
        self.eeg = EegBuffer()
        self.notes: deque[tuple[str, str]] = deque(maxlen=50)  # time of day and text, newest first
        self._scene: Mapping[str, Any] | None = None
        self._picture = ""
        self._quality: SignalQuality | None = None
        self._judged_s = self._answered_s = 0.0

    @property
    def status(self) -> Mapping[str, Any]:
        """Empty while the loop is absent."""
        return self.link.status or {}

    @property
    def feedback(self) -> Mapping[str, Any]:
        """The announcement of the feedback; empty unless one is attached."""
        feedback = self.status.get("feedback")
        return feedback if feedback and feedback["attached"] else {}

    @property
    def is_on_instructions(self) -> bool:
        """Whether the participant's screen waits for someone to begin."""
        return bool(
            self.feedback and self._scene and "instructions" in self._scene["scene"].get("notice", ())
        )

    def listen(self) -> None:
        for topic, body in self.link.receive():
            match topic:
                case "step":
                    self.traces.step(body)
                case "decision":
                    self.traces.decide(body)
                case "marker":
                    self.traces.mark(body["label"])
                case "eeg":
                    self.eeg.push(body)
                case "scene":
                    self._scene, self._picture = body, ""
                case "note":
                    self.notes.appendleft((f"{datetime.now():%H:%M:%S}", printable(body["text"])))
                case "status":
                    self._follow(body)
        if not self.status:
            self.eeg.follow({})

    def confirm(self, params: dict[str, Value]) -> None:
        """Take the parameters from an answer, which is quicker than the next status."""
        self.params, self._answered_s = params, perf_counter()

    def picture(self) -> str:
        """The participant's screen as a data URL, drawn only when someone looks."""
        if self._scene and not self._picture:
            image = screen_jpeg(self._scene["game"], self._scene["scene"], MIRROR_WIDTH)
            self._picture = f"data:image/jpeg;base64,{b64encode(image).decode()}"
        return self._picture

    def quality(self) -> SignalQuality | None:
        """Of the channels in `eeg`, judged anew once a second."""
        if self._quality and len(self._quality.verdicts) != len(self.eeg.names):
            self._quality = None
        if perf_counter() - self._judged_s > _JUDGE_EVERY_S:
            self._judged_s, self._quality = perf_counter(), self.eeg.quality(least_s=2.0)
        return self._quality

    def _follow(self, status: Mapping[str, Any]) -> None:
        self.has_seen_loop = True
        self.eeg.follow(status["stream"])
        if status["model"] != self.traces.model:
            self.traces, self._answered_s = OutputHistories(status["model"]), 0.0
        if perf_counter() - self._answered_s > _IN_FLIGHT_S:
            self.params = status["params"]
        if self._scene and not self.feedback:
            self._scene, self._picture = None, ""
            self.traces.end_trial()
