"""One pass through an XDF file, which keeps all that it tells but the bulk of its samples."""

import re
import struct
from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.events.streams import MarkerStreamDecoder, carries_markers
from bbci_online.eeg.header import Header, channel_labels, parse_header
from bbci_online.errors import BbciError
from bbci_online.io.file_data import StreamSummary
from bbci_online.io.xdf import run_streams
from bbci_online.io.xdf.chunks import Chunk, Chunks, Tag, decode_samples
from bbci_online.io.xdf.clock_offsets import Offset, in_seconds, is_foreign_to, synchronize

MAX_HEADER_BYTES = 10_000_000
MAX_STREAMS = 1000
_DATE = re.compile(rb"<datetime>([^<]{10,40})</datetime>")


class Stream:
    """One stream. Of markers it keeps labels and stamps, and of a signal that `is_followed` its stamps."""

    def __init__(self, number: int, header: Header, is_followed: bool) -> None:
        self.id, self.header, self.is_followed = number, header, is_followed
        self.has_markers = header.name not in (run_streams.SCENES, run_streams.TIMING) and carries_markers(
            header.name, header.type, header.channel_count, header.rate_hz, header.format
        )
        self.samples = 0
        self.last_stamp = 0.0
        self.is_closed = False
        self.offsets: list[Offset] = []
        self.labels: list[str] = []
        self._stamps = array("d")
        self._decoder = MarkerStreamDecoder(header, channel_labels(header)) if self.has_markers else None
        self._arrivals_s: list[float] = []  # how far the recorder's clock was ahead of the newest stamp

    @property
    def summary(self) -> StreamSummary:
        header = self.header
        return StreamSummary(header.name, header.type, header.channel_count, header.rate_hz, self.samples)

    @property
    def is_sampled(self) -> bool:
        """Whether it is a marker stream that sends all the time."""
        return bool(self._decoder and self._decoder.is_sampled)

    @cached_property
    def times(self) -> Floats:
        """The kept stamps on the recorder's clock, once the file has been scanned."""
        times = np.frombuffer(self._stamps)
        synchronize(times, self.offsets)
        return times

    @property
    def ended_s(self) -> float:
        """When its last sample came, on the recorder's clock."""
        last = np.array([self.last_stamp])
        synchronize(last, self.offsets)
        return float(last[0])

    def shift_to(self, other: "Stream") -> float:
        """What brings its times onto the clock of `other`, judged by when samples reached the recorder."""
        return self._lag_s() - other._lag_s()

    def add(self, values: Samples, stamps: Floats) -> None:
        self.samples += len(stamps)
        self.last_stamp = float(stamps[-1]) if len(stamps) else self.last_stamp
        if self.header.name in (run_streams.JOURNAL, run_streams.MARKERS) and self.header.format == "string":
            self._add_labels(zip(stamps.tolist(), values.ravel().tolist(), strict=False))  # already decoded
        elif self._decoder:
            self._add_labels(self._decoder.push(values.tolist(), stamps.tolist()))
        elif self.is_followed:
            self._stamps.frombytes(stamps.tobytes())

    def add_offset(self, time_s: float, offset_s: float) -> None:
        self.offsets.append(Offset(time_s, offset_s, len(self._stamps)))
        if self.samples:
            self._arrivals_s.append(time_s + offset_s - in_seconds(self.last_stamp))

    def finish(self) -> None:
        if self._decoder:
            self._add_labels(self._decoder.flush())

    def _add_labels(self, labelled: Iterable[tuple[float, str]]) -> None:
        for stamp, label in labelled:
            self.labels.append(label)
            self._stamps.append(stamp)

    def _lag_s(self) -> float:
        """How far its times lie behind the recorder's clock, if the offsets show them to be on another."""
        is_foreign = len(self._arrivals_s) > 2 and is_foreign_to(self.times, self.offsets)
        return min(self._arrivals_s) if is_foreign else 0.0


class XdfScan:
    """The streams of a file. Those for which `follows` is true keep their stamps."""

    def __init__(self, path: Path, follows: Callable[[Header], bool]) -> None:
        self.streams: list[Stream] = []
        self.date = ""  # as the recorder wrote it
        self.refusals: list[str] = []  # why streams cannot be read
        self.damaged_chunks = 0
        self._follows = follows
        self._by_id: dict[int, Stream] = {}
        self._refused: set[int] = set()
        self.chunks = Chunks(path, resume=True)
        with np.errstate(all="ignore"):  # damage may look like a signalling NaN
            for chunk in self.chunks:
                self._take(chunk)
        for stream in self.streams:
            stream.finish()

    @property
    def has_holes(self) -> bool:
        return bool(self.damaged_chunks or self.chunks.skipped_bytes)

    def blocks(self, stream: Stream) -> Iterator[Samples]:
        """The samples that were counted, even if the file has grown since."""
        left, is_described = stream.samples, False
        for tag, number, content in Chunks(self.chunks.path, resume=True):
            if not left:
                return
            is_described |= number == stream.id and tag == Tag.STREAM_HEADER
            if number == stream.id and tag == Tag.SAMPLES and is_described:
                try:
                    with np.errstate(all="ignore"):
                        values = decode_samples(stream.header, content)[0][:left]
                except ValueError:
                    continue
                left -= len(values)
                yield values

    def _take(self, chunk: Chunk) -> None:
        stream = self._by_id.get(chunk.stream)
        if chunk.tag == Tag.FILE_HEADER and (date := _DATE.search(chunk.content)):
            self.date = date[1].decode(errors="replace")
        elif chunk.tag == Tag.STREAM_HEADER and not stream and chunk.stream not in self._refused:
            self._begin(chunk)
        elif chunk.tag == Tag.STREAM_FOOTER and stream:
            stream.is_closed = True
        elif chunk.tag in (Tag.SAMPLES, Tag.CLOCK_OFFSET) and chunk.stream not in self._refused:
            try:
                self._extend(self._by_id[chunk.stream], chunk)
            except (KeyError, ValueError, struct.error):
                self.damaged_chunks += 1

    def _begin(self, chunk: Chunk) -> None:
        if len(self.streams) + len(self._refused) == MAX_STREAMS:
            raise BbciError(f"{self.chunks.path} has more than {MAX_STREAMS} streams. Record fewer.")
        try:
            if len(chunk.content) > MAX_HEADER_BYTES:
                raise BbciError(f"A stream's header is over {MAX_HEADER_BYTES:,} bytes. Mend its sender.")
            header = parse_header(chunk.content.decode(errors="replace").rstrip("\0"))
        except BbciError as error:
            self._refused.add(chunk.stream)
            self.refusals.append(str(error))
            return
        stream = Stream(chunk.stream, header, self._follows(header))
        self.streams.append(stream)
        self._by_id[stream.id] = stream

    @staticmethod
    def _extend(stream: Stream, chunk: Chunk) -> None:
        if chunk.tag == Tag.SAMPLES:
            stream.add(*decode_samples(stream.header, chunk.content, stream.last_stamp))
        else:
            stream.add_offset(*struct.unpack("<dd", chunk.content))
