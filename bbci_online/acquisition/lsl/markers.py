"""The LSL streams beside the EEG: reading those with markers, and naming those that are amiss."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, count
from typing import Any

from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl.discovery import is_markers, listed
from bbci_online.acquisition.lsl.marker_stream import Deliver, MarkerStream
from bbci_online.acquisition.lsl.outlets import OWN_PREFIX, OWNER_PREFIX
from bbci_online.acquisition.lsl.time_base import TimeBase
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError

SILENT_S = 10.0  # for a stream that sends all the time
IDLE_S = 60.0  # for one that has yet to send its first marker
_WAKE_S = 0.25
_FORGET_S = 2.0  # liblsl lists a closed stream for this long
_MOST_NOTICES = 8


@dataclass(slots=True)
class _Sighting:
    info: Any
    first_s: float
    last_s: float


class LslMarkers:
    """Reads marker streams whenever they appear.

    Parameters
    ----------
    names
        The names or source ids of those to read. With none it reads all, except those that say that they
        belong to another EEG stream.
    deliver
        Gets each marker.
    report
        Gets the warnings and the lesser notices that hold now, each by a key that stays the same.
    """

    def __init__(
        self, names: Sequence[str], deliver: Deliver, report: Callable[[dict[str, str], dict[str, str]], None]
    ) -> None:
        self._pylsl = lsl.library()
        self._names, self._deliver, self._report = names, deliver, report
        self._source: Source | None = None
        self._eeg: Any = None
        self._eeg_time_base: TimeBase | None = None
        self._seen: dict[str, _Sighting] = {}  # by uid
        self._streams: dict[str, MarkerStream] = {}
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._judges_from_s = math.inf

    def follow(self, source: Source, eeg: Any, streams: list[Any]) -> None:
        """Subscribe to those of a fresh search's `streams` before returning. `eeg` is the one of `source`."""
        with self._lock:
            self._source, self._eeg = source, eeg
            self._seen = {info.uid(): _Sighting(info, -math.inf, lsl.now()) for info in streams}
            self._judges_from_s = lsl.now() + (0 if streams else _FORGET_S)
            self._subscribe(streams)

    def signal_began(self, time_base: TimeBase) -> None:
        self._eeg_time_base = time_base

    def watch(self) -> None:
        """Run in a thread until `stop`."""
        resolver = self._pylsl.ContinuousResolver(forget_after=_FORGET_S)
        while not self._stop.wait(_WAKE_S):
            with self._lock:
                now_s, streams = lsl.now(), resolver.results()
                for info in streams:
                    self._seen.setdefault(info.uid(), _Sighting(info, now_s, now_s)).last_s = now_s
                self._seen = {uid: one for uid, one in self._seen.items() if now_s - one.last_s < _FORGET_S}
                if self._source:
                    self._subscribe(streams)
                found = dict(self._warnings(now_s)), dict(self._notices(now_s))
            if now_s >= self._judges_from_s:
                self._report(*found)

    def stop(self) -> None:
        self._stop.set()

    def close(self) -> None:
        for stream in self._streams.values():
            stream.stop()
        for stream in self._streams.values():
            stream.close()

    def _subscribe(self, streams: list[Any]) -> None:
        for info in filter(self._is_wanted, streams):
            known = self._streams.get(key := _identity(info))
            if known and (known.is_open or known.info.uid() == info.uid()):
                continue
            # A sender that started again without a source id goes on under its old name.
            for old in [
                old for old, one in self._streams.items() if one.name == info.name() and not one.is_open
            ]:
                del self._streams[old]
            taken = {stream.name for stream in self._streams.values()}
            names = (info.name() if number == 1 else f"{info.name()} ({number})" for number in count(1))
            name = next(name for name in names if name not in taken)
            with suppress(self._pylsl.util.LostError, self._pylsl.util.TimeoutError, BbciError):
                self._streams[key] = MarkerStream(info, name, self._deliver, lambda: self._eeg_time_base)

    def _is_wanted(self, info: Any) -> bool:
        if self._eeg and _identity(info) == _identity(self._eeg) and info.type() == self._eeg.type():
            return False
        if self._names:
            return info.name() in self._names or info.source_id() in self._names
        return (
            is_markers(info) and not self._is_anothers(info) and not info.source_id().startswith(OWN_PREFIX)
        )

    def _is_anothers(self, info: Any) -> bool:
        owner = str(info.source_id())
        return owner.startswith(OWNER_PREFIX) and not (
            self._source and owner == OWNER_PREFIX + self._source.name
        )

    def _warnings(self, now_s: float) -> Iterator[tuple[str, str]]:
        present = [sighting.info for sighting in self._seen.values()]
        read = {word for one in self._streams.values() for word in (one.info.name(), one.info.source_id())}
        for name in set(self._names) - read - set(self._source.names if self._source else ()):
            others = [info for info in present if is_markers(info)]
            remedy = f"Found: {listed(others)}." if others else "Start its program."
            text = f"The marker stream {name!r} is not found; looked {lsl.where_it_looks()}. {remedy}"
            yield f"markers {name}", text
        for key, stream in self._streams.items():
            if trouble := _trouble(stream, key in map(_identity, present), now_s):
                yield f"markers {stream.name}", f"The marker stream {stream.name!r} {trouble}"
            if stream.time_base and stream.time_base.remark and stream.time_base is not self._eeg_time_base:
                yield f"clock {stream.name}", f"The marker stream {stream.name!r} {stream.time_base.remark}."
        for twins in self._twins():
            if self._is_wanted(twins[0]) and self._is_wanted(twins[1]):
                remedy = "Both are read; give the source id of one with --markers."
            elif self._eeg and _identity(self._eeg) in map(_identity, twins):
                remedy = f"The one with the source id {self._eeg.source_id()!r} is read. Stop the other."
            else:
                continue
            yield f"twin {twins[0].name()}", f"Two streams have one name: {listed(twins)}. {remedy}"

    def _twins(self) -> Iterator[list[Any]]:
        """A sender that has started again is listed twice for a moment, and is no twin."""
        for one, other in combinations(self._seen.values(), 2):
            is_alike = one.info.name() == other.info.name() and is_markers(one.info) == is_markers(other.info)
            if is_alike and min(one.last_s, other.last_s) - max(one.first_s, other.first_s) > 1.5 * _FORGET_S:
                yield [one.info, other.info]

    def _notices(self, now_s: float) -> Iterator[tuple[str, str]]:
        for stream in self._streams.values():
            is_ours = stream.info.source_id().startswith(OWNER_PREFIX)
            if stream.is_open and not (stream.samples or is_ours) and now_s - stream.began_s > IDLE_S:
                yield f"idle {stream.name}", f"The marker stream {stream.name!r} has sent nothing so far."
        unused = [
            info
            for info in (sighting.info for sighting in self._seen.values())
            if not (
                self._is_wanted(info) or self._is_anothers(info) or info.source_id().startswith(OWN_PREFIX)
            )
            and not (self._source and info.name() == self._source.name and not is_markers(info))
        ]
        for info in sorted(unused, key=lambda info: info.name())[:_MOST_NOTICES]:
            remedy = " If it holds markers, name it with --markers." * (info.type().casefold() != "eeg")
            yield (
                f"unused {info.name()}",
                f"The stream {listed([info])} is neither used nor recorded.{remedy}",
            )


def _identity(info: Any) -> str:
    """liblsl itself follows a sender that starts again with the same source id."""
    return f"{info.name()} {info.source_id()} {info.hostname()}" if info.source_id() else str(info.uid())


def _trouble(stream: MarkerStream, is_present: bool, now_s: float) -> str:
    if stream.failure:
        return f"cannot be read ({stream.failure}). Mend its sender."
    if not is_present and not stream.info.source_id().startswith(OWNER_PREFIX):  # those go with their EEG
        return "has gone. If its markers are still needed, start its program again."
    if stream.is_sampled and now_s - stream.heard_s > SILENT_S:
        return "has fallen silent. Check its program."
    return ""
