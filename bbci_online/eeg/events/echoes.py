"""One event that comes two ways: many set-ups send a code both on a trigger line and as a marker."""

from collections import deque

from bbci_online.eeg.events.triggers import SourcedMarker
from bbci_online.eeg.markers import normal_label

ECHO_S = 0.04  # the two ways differ by no more; two stimuli are further apart


class EchoFilter:
    """Pairs a marker with one of the same label from another source, at nearly the same sample."""

    def __init__(self, rate_hz: float) -> None:
        self._reach = max(1, round(ECHO_S * rate_hz))
        self._recent: deque[tuple[SourcedMarker, str, set[str]]] = deque(maxlen=64)

    def original(self, marker: SourcedMarker) -> SourcedMarker | None:
        """The earlier marker that this one repeats. If there is none, this one is remembered."""
        label = normal_label(marker.label)
        for first, its_label, sources in reversed(self._recent):
            if (
                its_label == label
                and abs(first.sample - marker.sample) <= self._reach
                and marker.source not in sources
            ):
                sources.add(marker.source)
                return first
        self._recent.append((marker, label, {marker.source}))
        return None
