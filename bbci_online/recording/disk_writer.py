"""Appending to a file from a thread of its own, so that no disk can hold up the loop."""

import errno
import os
import shutil
import tempfile
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from bbci_online.errors import BbciError
from bbci_online.storage import RECORDING_SUFFIXES

MAX_WAITING_BYTES = 1024 * 2**20  # half an hour of 128 channels at 1000 Hz
SLOW_S = 2.0
SYNC_S = 1.0
RETRY_S = 0.5


class DiskWriter:
    """What the disk does not take waits in memory, and is written once it does."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() in set(RECORDING_SUFFIXES) - {".xdf"} and not path.exists():
            raise BbciError(
                f"Recordings are XDF, so name it {path.stem}.xdf. 'bbci export' converts it later."
            )
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("xb", buffering=0)
        except OSError as error:
            if path.exists():
                raise BbciError(
                    f"{path} exists, and recordings are never overwritten. Choose another name."
                ) from None
            raise BbciError(f"Cannot record to {path}: {error.strerror}. Choose another place.") from error
        self.path = path.absolute()
        self.free_bytes = shutil.disk_usage(path.parent).free
        self.written_bytes = 0
        self._accepted_bytes = 0
        self._waiting: deque[tuple[float, memoryview]] = deque()
        self._failure = ""
        self._has_overflowed = self._is_closing = False
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._work, name="disk writer", daemon=True)
        self._thread.start()

    def append(self, data: bytes) -> None:
        # Once something is dropped all that follows is too: a file with a hole would replay wrongly.
        self._has_overflowed |= self._accepted_bytes - self.written_bytes > MAX_WAITING_BYTES
        if not self._has_overflowed:
            self._accepted_bytes += len(data)
            self._waiting.append((time.monotonic(), memoryview(data)))
            self._wake.set()

    @property
    def alarm(self) -> str:
        """What the operator must know, if anything."""
        if self._has_overflowed:
            return f"Recording has stopped: {self.path} took no data for too long. Record to another disk."
        if self._failure:
            return f"Cannot write {self.path}: {self._failure}. Free some space; the data waits in memory."
        if any(time.monotonic() - since > SLOW_S for since, _ in self._waiting.copy()):
            return f"The disk of {self.path} is slow; the data waits in memory. Record to a local disk."
        return ""

    def close(self) -> None:
        """Write what waits. If the disk still refuses, save it elsewhere and raise an error that says so."""
        self._is_closing = True
        self._wake.set()
        self._thread.join()
        self._file.close()
        if self._waiting:
            raise BbciError(f"Cannot finish {self.path}: {self._failure}. {self._rescue()}")
        if self._has_overflowed:
            raise BbciError(self.alarm)
        if self._failure:  # all was handed over, but the disk did not confirm it
            raise BbciError(f"{self.path} may not be whole on the disk: {self._failure}. {self._rescue()}")

    def _work(self) -> None:
        synced = time.monotonic()
        while True:
            self._wake.wait(RETRY_S if self._failure else None)
            self._wake.clear()
            is_last = self._is_closing
            try:
                self._write_waiting()
                if is_last or time.monotonic() - synced >= SYNC_S:
                    synced = time.monotonic()
                    self._sync()
                self._failure = ""
            except Exception as error:  # whatever it is, this thread must live to try again
                self._failure = getattr(error, "strerror", None) or str(error) or type(error).__name__
            if is_last:
                return

    def _sync(self) -> None:
        try:
            os.fsync(self._file.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some network drives have no such call
                raise
        with suppress(OSError):
            self.free_bytes = shutil.disk_usage(self.path.parent).free

    def _write_waiting(self) -> None:
        while self._waiting:
            since, data = self._waiting[0]
            written = self._file.write(data)
            self.written_bytes += written
            if written < len(data):
                self._waiting[0] = since, data[written:]
            else:
                self._waiting.popleft()

    def _rescue(self) -> str:
        """Try for a whole copy in the temporary folder, which is often on another disk."""
        try:
            copy = Path(tempfile.mkdtemp(prefix="bbci-")) / self.path.name
            shutil.copyfile(self.path, copy)
            with copy.open("ab") as file:
                file.writelines(data for _, data in self._waiting)
        except OSError:
            return "It opens up to where the disk stopped; the rest is lost. Free some space."
        return f"The whole recording is in {copy}: move it to a safe place."
