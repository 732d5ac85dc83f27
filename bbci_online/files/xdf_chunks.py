"""Reading XDF a chunk at a time, so that neither a long file nor a cut one is a problem."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.header import DTYPES, Header
from bbci_online.errors import BbciError

MAGIC = b"XDF:"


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
    """The whole chunks of a file. Once they are read, `unread_bytes` tells what was left at a cut."""

    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise BbciError(f"There is no file {path}. Check the path.")
        self.path = path
        self.unread_bytes = 0

    def __iter__(self) -> Iterator[Chunk]:
        size = self.path.stat().st_size
        with self.path.open("rb") as file:
            if file.read(4) != MAGIC:
                raise BbciError(f"{self.path} does not start as an XDF file does. Check that it is one.")
            position = 4
            while position < size and (width := file.read(1)[0]) in (1, 4, 8):
                length = int.from_bytes(file.read(width), "little")
                end = position + 1 + width + length
                if length < 2 or end > size:
                    break
                tag = int.from_bytes(file.read(2), "little")
                id_bytes = 4 if tag in _OF_A_STREAM else 0
                if length < 2 + id_bytes:
                    break
                yield Chunk(
                    tag, int.from_bytes(file.read(id_bytes), "little"), file.read(length - 2 - id_bytes)
                )
                position = end
            self.unread_bytes = size - position


def stamped(dtype: str, channels: int) -> np.dtype[np.void]:
    """The layout of a numeric sample that carries its stamp."""
    return np.dtype([("stamp_bytes", "u1"), ("stamp", "<f8"), ("values", dtype, (channels,))])


def decode_samples(header: Header, content: bytes, last_stamp: float = 0.0) -> tuple[Samples, Floats]:
    """A chunk's (samples, channels) and stamps. Those left out are counted on from `last_stamp`.

    Raises ValueError where the chunk is damaged.
    """
    try:
        count, start = _number(content, 0)
        if header.format != "string":
            layout = stamped(DTYPES[header.format], header.channel_count)
            if len(content) - start == count * layout.itemsize:
                rows = np.frombuffer(content, layout, offset=start)
                if (rows["stamp_bytes"] == 8).all():
                    return rows["values"], rows["stamp"]
        return _one_by_one(header, content, count, start, last_stamp)
    except (IndexError, struct.error) as error:
        raise ValueError("a chunk of samples ends early") from error


def _one_by_one(header: Header, content: bytes, count: int, at: int, stamp: float) -> tuple[Samples, Floats]:
    is_text = header.format == "string"
    size = 0 if is_text else header.channel_count * np.dtype(DTYPES[header.format]).itemsize
    interval = 1 / header.rate_hz if header.rate_hz else 0.0
    stamps, pieces = [], []
    for _ in range(count):
        stamp = struct.unpack_from("<d", content, at + 1)[0] if content[at] else stamp + interval
        at += 9 if content[at] else 1
        stamps.append(stamp)
        for _ in range(header.channel_count if is_text else 1):
            if is_text:
                size, at = _number(content, at)
            pieces.append(content[at : at + size])
            at += size
    if at > len(content):
        raise IndexError
    if is_text:
        values = np.array([piece.decode(errors="replace") for piece in pieces], dtype=object)
    else:
        values = np.frombuffer(b"".join(pieces), DTYPES[header.format])
    return values.reshape(count, header.channel_count), np.array(stamps, dtype=float)


def _number(content: bytes, at: int) -> tuple[int, int]:
    """A length in XDF's form, and where it ends."""
    width = content[at]
    if width not in (1, 4, 8):
        raise ValueError("a length is damaged")
    return int.from_bytes(content[at + 1 : at + 1 + width], "little"), at + 1 + width
