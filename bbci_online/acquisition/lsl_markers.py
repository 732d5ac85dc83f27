"""Markers from LSL streams, whenever those appear."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from bbci_online.acquisition import lsl
from bbci_online.acquisition.discovery import is_markers
from bbci_online.acquisition.epochs import Epoch, find_epoch
from bbci_online.acquisition.lsl_amplifier import CONNECT_S
from bbci_online.acquisition.lsl_clock import ClockOffset
from bbci_online.acquisition.outlets import OWNER_PREFIX

FOREIGN_CLOCK_S = 300.0  # markers may be minutes early or late, and mean it
_WAKE_S = 0.25


class LslMarkers:
    """Listens to each marker stream in a thread, and calls `deliver(label, time_s)` on LSL's clock here.

    With no `names` it takes all, except those that say they belong to another EEG stream.
    """

    def __init__(self, names: Sequence[str], deliver: Callable[[str, float], None]) -> None:
        self._pylsl = lsl.library()
        self._failures = self._pylsl.util.LostError, self._pylsl.util.TimeoutError
        self._names, self._deliver = names, deliver
        self._eeg_name = ""
        self._eeg_epoch = Epoch()
        self._has_signal, self._stop = threading.Event(), threading.Event()
        self._lock = threading.Lock()
        self._listeners: dict[str, threading.Thread] = {}
        self._watcher = threading.Thread(target=self._watch, name="marker watch", daemon=True)

    def follow(self, eeg_name: str, streams: list[Any]) -> None:
        """Subscribe to those among `streams` before returning, and to later ones as they appear."""
        self._eeg_name = eeg_name
        self._subscribe(streams)
        if self._watcher.ident is None:
            self._watcher.start()

    def signal_began(self, epoch: Epoch) -> None:
        self._eeg_epoch = epoch
        self._has_signal.set()

    def close(self) -> None:
        self._stop.set()
        for thread in (self._watcher, *self._listeners.values()):
            if thread.is_alive():
                thread.join(1.0)

    def _watch(self) -> None:
        resolver = self._pylsl.ContinuousResolver(forget_after=2.0)
        while not self._stop.wait(_WAKE_S):
            self._subscribe(resolver.results())

    def _subscribe(self, streams: list[Any]) -> None:
        with self._lock:
            for info in filter(self._is_wanted, streams):
                # liblsl itself follows a sender that restarts with the same source id.
                key = (
                    f"{info.name()} {info.source_id()} {info.hostname()}" if info.source_id() else info.uid()
                )
                if key in self._listeners and self._listeners[key].is_alive():
                    continue
                inlet = self._pylsl.StreamInlet(info, recover=True, as_numpy=True)
                with suppress(*self._failures):
                    inlet.open_stream(1.0)
                    listener = threading.Thread(
                        target=self._listen, args=(inlet, info.nominal_srate() > 0), daemon=True
                    )
                    listener.start()
                    self._listeners[key] = listener

    def _is_wanted(self, info: Any) -> bool:
        if self._names:
            return info.name() in self._names
        identity = info.source_id()
        return is_markers(info) and (
            identity == OWNER_PREFIX + self._eeg_name or not identity.startswith(OWNER_PREFIX)
        )

    def _listen(self, inlet: Any, is_regular: bool) -> None:
        epoch, last, offset = None, "", ClockOffset()
        with suppress(self._pylsl.util.LostError):
            with suppress(self._pylsl.util.TimeoutError):
                offset.measure(inlet, CONNECT_S)
            while not self._stop.is_set():
                if not self._has_signal.wait(_WAKE_S):
                    continue
                for values, stamp in zip(*inlet.pull_chunk(_WAKE_S, 1), strict=True):
                    label, before = _label(values), last
                    last = label
                    if label and not (is_regular and label in (before, "0")):
                        with suppress(self._pylsl.util.TimeoutError):
                            offset.measure(inlet, 0.0)
                        epoch = epoch or self._find_epoch(stamp, offset.seconds)
                        self._deliver(label, float(epoch.time(stamp, offset.seconds)))

    def _find_epoch(self, stamp: float, measured_s: float) -> Epoch:
        """A sender that shares the EEG's odd clock gets the very same correction."""
        now_s = lsl.now()
        shared, plain = (abs(each.time(stamp, measured_s) - now_s) for each in (self._eeg_epoch, Epoch()))
        if shared < min(plain, FOREIGN_CLOCK_S):
            return self._eeg_epoch
        return find_epoch(stamp, measured_s, now_s, FOREIGN_CLOCK_S)


def _label(values: Any) -> str:
    texts = (each.decode(errors="replace") if isinstance(each, bytes) else f"{each:.10g}" for each in values)
    return " ".join(filter(None, texts))
