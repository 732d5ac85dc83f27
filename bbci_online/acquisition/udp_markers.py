"""Markers as UDP datagrams: Pyff's text and newline, or the BBCI toolbox's `S  1`."""

from collections.abc import Callable

from bbci_online.acquisition import lsl
from bbci_online.network.datagrams import Inbox, split_address


class UdpMarkers:
    """Stamps each on arrival, and calls `deliver(text, time_s, address)`."""

    def __init__(self, address: str, deliver: Callable[[str, float, str], None]) -> None:
        self._inbox = Inbox(*split_address(address), purpose="markers", flag="--markers")
        self._address, self._deliver = address, deliver

    def listen(self) -> None:
        """Run in a thread until `stop`."""
        for data, _ in self._inbox:
            time_s = lsl.now()
            for line in data.decode(errors="replace").replace("\0", "").splitlines()[:16]:
                self._deliver(line, time_s, self._address)

    def stop(self) -> None:
        self._inbox.stop()

    def close(self) -> None:
        self._inbox.close()
