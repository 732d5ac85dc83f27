"""Reading XDF a chunk at a time, so that neither a long file nor a cut one is a problem."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.header import DTYPES, Header
from bbci_online.errors import BbciError

MAGIC = b"XDF:"
BOUNDARY = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")
_HIGHEST_TAG = 255  # leaves room for kinds of chunk that do not exist yet; beyond it lies damage
_SEARCH_BYTES = 1 << 16


class Tag(IntEnum):
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    STREAM_FOOTER = 6


_OF_A_STREAM = (Tag.STREAM_HEADER, Tag.SAMPLES, Tag.CLOCK_OFFSET, Tag.STREAM_FOOTER)


class Chunk(NamedTuple):
    tag: int
    stream: int  # 0 where the chunk belongs to none
    content: bytes  # after the tag and the stream's id


class Chunks:
    """The whole chunks of a file. Once they are read, `unread_bytes` tells what was left at a cut.

    Damage ends them, unless `resume` lets them go on from the next boundary and count `skipped_bytes`.
    """

    def __init__(self, path: Path, *, resume: bool = False) -> None:
        if not path.is_file():
            raise BbciError(f"There is no file {path}. Check the path.")
        self.path, self._resume = path, resume
        self.unread_bytes = self.skipped_bytes = 0

    def __iter__(self) -> Iterator[Chunk]:
        size = self.path.stat().st_size
        with self.path.open("rb") as file:
            if file.read(4) != MAGIC:
                raise BbciError(f"{self.path} does not start as an XDF file does. Check that it is one.")
            position, self.skipped_bytes = 4, 0
            while position < size:
                if chunk := _next_chunk(file, size - position):
                    yield chunk
                elif self._resume and _seek_boundary(file, position):
                    self.skipped_bytes += file.tell() - position
                else:
                    break
                position = file.tell()
            self.unread_bytes = max(size - position, 0)


def _next_chunk(file: BinaryIO, left_bytes: int) -> Chunk | None:
    width = int.from_bytes(file.read(1))
    if width not in (1, 4, 8):
        return None
    length, tag = int.from_bytes(file.read(width), "little"), int.from_bytes(file.read(2), "little")
    id_bytes = 4 if tag in _OF_A_STREAM else 0
    if not (0 < tag <= _HIGHEST_TAG and 2 + id_bytes <= length <= left_bytes - 1 - width):
        return None
    return Chunk(tag, int.from_bytes(file.read(id_bytes), "little"), file.read(length - 2 - id_bytes))


def _seek_boundary(file: BinaryIO, position: int) -> bool:
    """Move to the end of the first boundary after `position`, if there is one."""
    while True:
        file.seek(position)
        data = file.read(_SEARCH_BYTES)
        if (found := data.find(BOUNDARY)) >= 0:
            file.seek(position + found + len(BOUNDARY))
            return True
        if len(data) < _SEARCH_BYTES:
            return False
        position += _SEARCH_BYTES - len(BOUNDARY)


def stamped(dtype: str, channels: int) -> np.dtype[np.void]:
    """The layout of a numeric sample that carries its stamp."""
    return np.dtype([("stamp_bytes", "u1"), ("stamp", "<f8"), ("values", dtype, (channels,))])


def decode_samples(header: Header, content: bytes, last_stamp: float = 0.0) -> tuple[Samples, Floats]:
    """A chunk's (samples, channels) and stamps. Those left out are counted on from `last_stamp`.

    Raises ValueError where the chunk is damaged.
    """
    try:
        count, start = _number(content, 0)
        if header.format == "string":
            return _texts(header, content, count, start, last_stamp)
        layout = stamped(DTYPES[header.format], header.channel_count)
        if len(content) - start == count * layout.itemsize:
            rows = np.frombuffer(content, layout, offset=start)
            if (rows["stamp_bytes"] == 8).all():
                return rows["values"], rows["stamp"]
        return _partly_stamped(header, content, count, start, last_stamp)
    except (LookupError, OverflowError, struct.error) as error:
        raise ValueError("a chunk of samples is not as long as its contents") from error


def _partly_stamped(
    header: Header, content: bytes, count: int, at: int, last_stamp: float
) -> tuple[Samples, Floats]:
    """LabRecorder leaves out every stamp that follows from the one before."""
    dtype = np.dtype(DTYPES[header.format])
    size = header.channel_count * dtype.itemsize
    lengths = {0: 1 + size, 8: 9 + size}  # of a sample, by its first byte
    edges = np.array([at, *[at := at + lengths[content[at]] for _ in range(count)]])
    if at != len(content):
        raise IndexError
    data = np.frombuffer(content, np.uint8)
    values = _windows(data, size)[edges[1:] - size].view(dtype)
    has_stamp = data[edges[:-1]] == 8
    given = _windows(data, 8)[edges[:-1][has_stamp] + 1].view("<f8")[:, 0] if has_stamp.any() else []
    latest = np.cumsum(has_stamp)  # of each sample, the stamp to count from; 0 is `last_stamp`
    since = np.arange(count) - np.concatenate(([-1], np.flatnonzero(has_stamp)))[latest]
    return values, np.concatenate(([last_stamp], given))[latest] + since * _interval(header)


def _windows(data: Samples, size: int) -> Samples:
    """A view whose row i is the `size` bytes from i on."""
    return np.ndarray((len(data) - size + 1, size), np.uint8, data, strides=(1, 1))


def _texts(header: Header, content: bytes, count: int, at: int, stamp: float) -> tuple[Samples, Floats]:
    stamps, texts = [], []
    for _ in range(count):
        stamp = struct.unpack_from("<d", content, at + 1)[0] if content[at] else stamp + _interval(header)
        at += 9 if content[at] else 1
        stamps.append(stamp)
        for _ in range(header.channel_count):
            size, at = _number(content, at)
            texts.append(content[at : at + size].decode(errors="replace"))
            at += size
    if at != len(content):
        raise IndexError
    return np.array(texts, dtype=object).reshape(count, header.channel_count), np.array(stamps, dtype=float)


def _interval(header: Header) -> float:
    return 1 / header.rate_hz if header.rate_hz else 0.0


def _number(content: bytes, at: int) -> tuple[int, int]:
    """A length in XDF's form, and where it ends."""
    width = content[at]
    if width not in (1, 4, 8):
        raise ValueError("a length is damaged")
    return int.from_bytes(content[at + 1 : at + 1 + width], "little"), at + 1 + width
