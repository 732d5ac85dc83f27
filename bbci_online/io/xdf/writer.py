"""Writing XDF: streams that collect samples and turn them into chunks."""

import struct
from collections.abc import Sequence

import numpy as np

from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.header import DTYPES, parse_header
from bbci_online.io.xdf.chunks import BOUNDARY, MAGIC, Tag, stamped


def file_header() -> bytes:
    return MAGIC + _chunk(Tag.FILE_HEADER, b'<?xml version="1.0"?><info><version>1.0</version></info>')


def boundary() -> bytes:
    """A fixed pattern, by which a reader finds its way again after damage."""
    return _chunk(Tag.BOUNDARY, BOUNDARY)


class StreamWriter:
    """One stream. Adding is cheap; `drain` does the encoding."""

    def __init__(self, number: int, xml: str) -> None:
        self._id = struct.pack("<I", number)
        self._header = parse_header(xml)
        self._ready = [_chunk(Tag.STREAM_HEADER, self._id + xml.encode())]
        self._values: list[Samples | Sequence[Sequence[float]]] = []
        self._texts: list[str] = []
        self._stamps: list[Floats | Sequence[float]] = []
        self._first = self._last = 0.0
        self.count = 0  # samples drained

    def add(self, values: Samples | Sequence[Sequence[float]], stamps: Floats | Sequence[float]) -> None:
        """Numeric samples, which the caller must leave unchanged."""
        self._values.append(values)
        self._stamps.append(stamps)

    def add_text(self, text: str, stamp: float) -> None:
        self._texts.append(text)
        self._stamps.append((stamp,))

    def add_clock_offset(self, time_s: float, offset_s: float) -> None:
        """At `time_s` on this stream's clock, adding `offset_s` gave the recorder's."""
        self._ready.append(_chunk(Tag.CLOCK_OFFSET, self._id + struct.pack("<dd", time_s, offset_s)))

    def drain(self) -> list[bytes]:
        """The chunks of all that was added since the last call."""
        chunks, self._ready = self._ready, []
        if self._stamps:
            stamps = np.concatenate(self._stamps)
            body = self._text_samples(stamps) if self._texts else self._numeric_samples(stamps)
            chunks.append(_chunk(Tag.SAMPLES, self._id + _number(len(stamps)) + body))
            self._first, self._last = self._first if self.count else float(stamps[0]), float(stamps[-1])
            self.count += len(stamps)
            self._values, self._texts, self._stamps = [], [], []
        return chunks

    def footer(self) -> bytes:
        xml = (
            f'<?xml version="1.0"?><info><first_timestamp>{self._first!r}</first_timestamp>'
            f"<last_timestamp>{self._last!r}</last_timestamp><sample_count>{self.count}</sample_count></info>"
        )
        return _chunk(Tag.STREAM_FOOTER, self._id + xml.encode())

    def _numeric_samples(self, stamps: Floats) -> bytes:
        rows = np.empty(len(stamps), stamped(DTYPES[self._header.format], self._header.channel_count))
        rows["stamp_bytes"], rows["stamp"], rows["values"] = 8, stamps, np.concatenate(self._values)
        return rows.tobytes()

    def _text_samples(self, stamps: Floats) -> bytes:
        encoded = (text.encode(errors="replace") for text in self._texts)
        pairs = zip(stamps, encoded, strict=True)
        return b"".join(struct.pack("<Bd", 8, stamp) + _number(len(text)) + text for stamp, text in pairs)


def _chunk(tag: Tag, content: bytes) -> bytes:
    return _number(len(content) + 2) + struct.pack("<H", tag) + content


def _number(value: int) -> bytes:
    return struct.pack("<BB", 1, value) if value < 256 else struct.pack("<BI", 4, value)
