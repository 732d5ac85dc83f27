"""The messages of BrainVision Recorder's Remote Data Access (RDA), from bytes however they were split."""

import math
import struct
from typing import NamedTuple

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import MAX_CHANNELS, Channel, channel
from bbci_online.eeg.markers import MAX_LABEL
from bbci_online.errors import BbciError

GUID = bytes.fromhex("8E45584396C9864CAF4A98BBF6C91450")
MAX_MESSAGE_BYTES = 32_000_000
_HEADER = struct.Struct("<16sII")  # GUID, size, type
_START, _INT16, _STOP, _FLOAT32 = 1, 2, 3, 4
_MARKER = struct.Struct("<IiIi")  # size, position, length, channel


class Start(NamedTuple):
    channels: tuple[Channel, ...]
    rate_hz: float


class Data(NamedTuple):
    number: int  # counts the blocks
    samples: Floats  # (samples, channels) as sent; float32 holds every int16
    markers: list[tuple[int, str]]  # index within the block, and a label as in BrainVision files


class Stop(NamedTuple):
    """The operator has ended monitoring."""


Message = Start | Data | Stop


class RdaParser:
    def __init__(self) -> None:
        self._buffer = bytearray()
        self._channels = 0

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def take(self) -> Message | None:
        """The next whole message, if there is one. Bytes that are not RDA raise an error, and stay."""
        while True:
            if not GUID.startswith(self._buffer[:16]):
                raise _not_rda("a message lacks RDA's signature")
            if len(self._buffer) < _HEADER.size:
                return None
            _, size, kind = _HEADER.unpack_from(self._buffer)
            if not _HEADER.size <= size <= MAX_MESSAGE_BYTES:
                raise _not_rda(f"a message claims {size:,} bytes, and the limit is {MAX_MESSAGE_BYTES:,}")
            if len(self._buffer) < size:
                return None
            message = self._message(kind, bytes(self._buffer[_HEADER.size : size]))
            del self._buffer[:size]
            if message is not None:
                return message

    def _message(self, kind: int, body: bytes) -> Message | None:
        try:
            if kind == _START:
                start = _start(body)
                self._channels = len(start.channels)
                return start
            if kind in (_INT16, _FLOAT32) and self._channels:
                return _data(body, "<i2" if kind == _INT16 else "<f4", self._channels)
        except (struct.error, ValueError) as error:
            raise _not_rda("a message is shorter than its contents") from error
        return Stop() if kind == _STOP else None


def _start(body: bytes) -> Start:
    count, interval_us = struct.unpack_from("<Id", body)
    if not 1 <= count <= MAX_CHANNELS:
        raise _not_rda(f"it declares {count} channels, and 1 to {MAX_CHANNELS} are possible")
    resolutions = struct.unpack_from(f"<{count}d", body, 12)
    if not interval_us > 0 or not all(map(math.isfinite, resolutions)):
        raise _not_rda("it declares no usable sampling interval or resolution")
    names = _texts(body[12 + 8 * count :], count)
    channels = (
        channel(names[i].strip() or f"Ch{i + 1}", scaling_factor=resolutions[i] or 1.0) for i in range(count)
    )
    return Start(tuple(channels), round(1e6 / interval_us, 3))


def _data(body: bytes, dtype: str, channels: int) -> Data:
    number, points, marker_count = struct.unpack_from("<III", body)
    samples = np.frombuffer(body, dtype, points * channels, 12).reshape(points, channels)
    at, markers = 12 + samples.nbytes, []
    for _ in range(marker_count):
        size, position, _, _ = _MARKER.unpack_from(body, at)
        if not _MARKER.size <= size <= len(body) - at:
            raise ValueError
        label = "/".join(_texts(body[at + _MARKER.size : at + size], 2))
        markers.append((min(max(position, 0), points), label[:MAX_LABEL]))
        at += size
    return Data(number, samples.astype(np.float32), markers)


def _texts(data: bytes, count: int) -> list[str]:
    """NUL-ended strings: UTF-8 from newer Recorders, Windows-1252 from older ones."""
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return (text.split("\0", count) + [""] * count)[:count]


def _not_rda(why: str) -> BbciError:
    return BbciError(
        f"The server does not speak RDA: {why}. Give BrainVision Recorder's port, 51244 or 51234."
    )
