"""Timing the way from a sample's arrival to the output, to the screen, and from a change to its effect."""

from bbci_online.recording.recorder import Delay, Recorder

_KEPT = 1024  # steps


class Delays:
    def __init__(self, recorder: Recorder | None) -> None:
        self._recorder = recorder
        self._arrivals: dict[int, float] = {}
        self._changes: list[float] = []

    def sent(self, step: int, arrived_s: float, sent_s: float) -> None:
        self._arrivals[step] = arrived_s
        self._arrivals.pop(step - _KEPT, None)
        self._record(Delay.OUTPUT, step, arrived_s, sent_s)
        while self._changes:
            self._record(Delay.CHANGE, step, self._changes.pop(), sent_s)

    def changed(self, time_s: float) -> None:
        self._changes = [*self._changes[-_KEPT:], time_s]

    def flipped(self, step: int, time_s: float) -> None:
        if step in self._arrivals:
            self._record(Delay.FLIP, step, self._arrivals[step], time_s)

    def _record(self, delay: Delay, step: int, start_s: float, end_s: float) -> None:
        if self._recorder:
            self._recorder.timing(end_s, delay, step, end_s - start_s)
