"""Markers as UDP datagrams: Pyff's text and newline, or the BBCI toolbox's `S  1`."""

import threading
from collections.abc import Callable

from bbci_online.acquisition import lsl
from bbci_online.wire.datagrams import Inbox, split_address


class UdpMarkers:
    """Stamps each on arrival, in a thread, and calls `deliver(label, time_s)`."""

    def __init__(self, address: str, deliver: Callable[[str, float], None]) -> None:
        self._inbox = Inbox(*split_address(address), purpose="markers", flag="--markers")
        self._deliver = deliver
        self._thread = threading.Thread(target=self._listen, name="UDP markers", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._inbox.stop()
        self._thread.join()
        self._inbox.close()

    def _listen(self) -> None:
        for data, _ in self._inbox:
            time_s = lsl.now()
            for line in data.decode(errors="replace").replace("\0", "").splitlines()[:16]:
                if line.strip():
                    self._deliver(line.strip(), time_s)
