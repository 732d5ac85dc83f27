"""One pass through an XDF file, which keeps all that it tells but the bulk of its samples."""

import re
import struct
from array import array
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.header import Header, parse_header, source_of
from bbci_online.errors import BbciError
from bbci_online.files import recorder
from bbci_online.files.clock_offsets import Offset, synchronize
from bbci_online.files.contents import StreamSummary
from bbci_online.files.triggers import code_label
from bbci_online.files.xdf_chunks import Chunk, Chunks, Tag, decode_samples

MAX_HEADER_BYTES = 10_000_000
MAX_STREAMS = 1000
_MOST_MARKER_CHANNELS = 8
_MARKER_WORDS = re.compile(r"marker|event|trigger|stim", re.IGNORECASE)
_DATE = re.compile(rb"<datetime>([^<]{10,40})</datetime>")


@dataclass(slots=True, eq=False)
class Stream:
    id: int
    header: Header
    is_followed: bool  # its stamps and trigger channels are kept
    samples: int = 0
    last_stamp: float = 0.0
    is_closed: bool = False
    offsets: list[Offset] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)  # of a marker stream, one for each of `stamps`
    stamps: "array[float]" = field(default_factory=lambda: array("d"))
    triggers: "dict[int, array[float]]" = field(default_factory=dict)  # by column
    _level: str = ""  # the last value of a sampled marker stream

    @property
    def has_markers(self) -> bool:
        header = self.header
        if header.format == "string":
            return header.name != recorder.SCENES
        is_signal = header.type.casefold() == "eeg" or header.channel_count > _MOST_MARKER_CHANNELS
        return not is_signal and bool(_MARKER_WORDS.search(header.type or header.name))

    @property
    def summary(self) -> StreamSummary:
        header = self.header
        return StreamSummary(header.name, header.type, header.channel_count, header.rate_hz, self.samples)

    def times(self) -> Floats:
        """The kept stamps on the recorder's clock. They are corrected in place, so ask once."""
        times = np.frombuffer(self.stamps)
        synchronize(times, self.offsets)
        return times

    def add(self, values: Samples, stamps: Floats) -> None:
        self.samples += len(stamps)
        self.last_stamp = float(stamps[-1]) if len(stamps) else self.last_stamp
        if self.has_markers:
            self._add_markers(values, stamps)
        elif self.is_followed:
            self.stamps.frombytes(stamps.tobytes())
            for column, levels in self.triggers.items():
                levels.frombytes(values[:, column].astype(float).tobytes())

    def _add_markers(self, values: Samples, stamps: Floats) -> None:
        is_text = self.header.format == "string"
        is_sampled = not is_text and self.header.rate_hz > 0
        for row, stamp in zip(values.tolist(), stamps.tolist(), strict=True):
            label = " ".join(filter(None, row if is_text else map(code_label, row)))
            if label and not (is_sampled and (label == self._level or not any(row))):
                self.labels.append(label)
                self.stamps.append(stamp)
            self._level = label


class Survey:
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
        if stream.is_followed:
            with suppress(BbciError):  # if this stream is chosen, the error comes again
                kinds = (each.kind for each in source_of(header).channels)
                stream.triggers = {i: array("d") for i, kind in enumerate(kinds) if kind == "trigger"}
        self.streams.append(stream)
        self._by_id[stream.id] = stream

    @staticmethod
    def _extend(stream: Stream, chunk: Chunk) -> None:
        if chunk.tag == Tag.SAMPLES:
            stream.add(*decode_samples(stream.header, chunk.content, stream.last_stamp))
        else:
            time_s, offset_s = struct.unpack("<dd", chunk.content)
            stream.offsets.append(Offset(time_s, offset_s, len(stream.stamps)))
