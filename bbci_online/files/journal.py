"""Reading back a run that `recorder.py` wrote."""

import json
import struct
from base64 import b64decode
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bbci_online.decoding.model import Model
from bbci_online.decoding.model_file import model_from_bytes
from bbci_online.decoding.results import Decision, Step
from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.header import Header, parse_header, source_of
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.files import recorder
from bbci_online.files.recorder import Delay
from bbci_online.files.xdf_chunks import MAGIC, Chunks, Tag, decode_samples

EEG = "EEG"  # stands for the amplifier's streams, whatever their names
_OWN = (recorder.JOURNAL, recorder.SCENES, recorder.STEPS, recorder.TIMING)
Entry = dict[str, Any]  # has `kind`, and `at`: the number of samples that had come


class Piece(NamedTuple):
    """One chunk of one stream."""

    stream: str  # EEG, or one of the recorder's names
    values: Samples
    times: Floats  # on the recorder's clock
    source: Source | None  # of EEG


class RunFile:
    """A run's chunks, in the order in which they were written."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_finished = False  # known once the pieces are read; not so after a crash or a cut
        is_foreign = path.is_file() and not is_run(path)
        first = None if is_foreign else next(self.pieces(recorder.JOURNAL), None)
        if first is None:
            raise BbciError(f"{path} holds no run of bbci-online. Give a file that 'bbci run' recorded.")
        with self.trusting():
            self.start: Entry = self.entries(first)[0]
        if self.start.get("version") != recorder.VERSION:
            raise BbciError(
                f"{path} is a run of version {self.start.get('version')}. Update bbci-online to read it."
            )

    def model(self) -> Model | None:
        with self.trusting():
            packed = self.start["model"]
            return model_from_bytes(b64decode(packed), f"The model in {self.path}") if packed else None

    def pieces(self, *streams: str) -> Iterator[Piece]:
        headers: dict[int, tuple[str, Header, Source | None]] = {}
        offsets: dict[int, float] = {}
        with self.trusting():
            for tag, stream, content in Chunks(self.path):
                if tag == Tag.STREAM_HEADER:
                    header = parse_header(content.decode())
                    is_eeg = header.type == EEG
                    headers[stream] = (
                        EEG if is_eeg else header.name,
                        header,
                        source_of(header) if is_eeg else None,
                    )
                elif tag == Tag.CLOCK_OFFSET:
                    offsets[stream] = struct.unpack("<dd", content)[1]
                elif tag == Tag.SAMPLES and headers[stream][0] in streams:
                    name, header, source = headers[stream]
                    values, stamps = decode_samples(header, content)
                    yield Piece(name, values, stamps + offsets.get(stream, 0.0), source)
                self.is_finished = tag == Tag.STREAM_FOOTER

    @staticmethod
    def entries(piece: Piece) -> list[Entry]:
        """The JSON objects in a piece of the journal or of the scenes."""
        return [dict(json.loads(text)) for text in piece.values[:, 0]]

    @contextmanager
    def trusting(self) -> Iterator[None]:
        """Code inside takes the file to be as the recorder writes it; where it is not, the user is told."""
        try:
            yield
        except (ValueError, LookupError, TypeError, ArithmeticError, RecursionError, struct.error) as error:
            raise BbciError(
                f"{self.path} is damaged ({str(error)[:80]}). 'bbci info' tells what can still be read."
            ) from error


def is_run(path: Path) -> bool:
    """Whether `bbci run` wrote this file: then its first stream is the journal."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(256)
    return head.startswith(MAGIC) and f"<name>{recorder.JOURNAL}</name>".encode() in head


@dataclass(slots=True)
class RecordedRun:
    """All of a run but its EEG. Times are seconds of signal from the first sample."""

    model: Model | None
    params: dict[str, Any]  # at the start
    date: str
    source: Source | None = None
    samples: int = 0
    is_finished: bool = False
    steps: list[Step] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    markers: list[Marker] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)  # the rest of the journal, each with its `time`
    scenes: list[tuple[float, str, dict[str, Any]]] = field(default_factory=list)  # time, game, scene
    delays: dict[Delay, Floats] = field(default_factory=dict)  # rows of step and seconds

    @property
    def duration_s(self) -> float:
        return self.samples / self.source.rate_hz if self.source else 0.0

    def of_kind(self, kind: str) -> list[Entry]:
        return [entry for entry in self.entries if entry["kind"] == kind]


def read_run(path: str | Path) -> RecordedRun:
    """What happened in a run, as it was recorded."""
    file = RunFile(Path(path))
    with file.trusting():
        return _read(file)


def _read(file: RunFile) -> RecordedRun:
    run = RecordedRun(file.model(), file.start["params"], file.start["date"])
    rows: dict[str, list[Any]] = {name: [] for name in _OWN}
    clock: list[tuple[float, int]] = []  # the time and index of some samples
    for piece in file.pieces(EEG, *_OWN):
        if piece.source:
            run.source = run.source or piece.source
            clock += [(piece.times[0], run.samples), (piece.times[-1], run.samples + len(piece.times) - 1)]
            run.samples += len(piece.times)
        elif piece.stream in (recorder.JOURNAL, recorder.SCENES):
            rows[piece.stream] += zip(piece.times, file.entries(piece), strict=True)
        else:
            rows[piece.stream] += piece.values.tolist()
    run.is_finished = file.is_finished
    if run.source:
        _fill(run, rows, run.source.rate_hz, np.array(clock))
    return run


def _fill(run: RecordedRun, rows: dict[str, list[Any]], rate_hz: float, clock: Floats) -> None:
    entries = [entry for _, entry in rows[recorder.JOURNAL][1:]]
    placed = [Marker(entry["sample"], entry["label"]) for entry in entries if entry["kind"] == "marker"]
    run.markers = sorted(placed, key=lambda marker: marker.sample)
    run.decisions = [Decision(**entry["decision"]) for entry in entries if entry["kind"] == "decision"]
    others = [entry for entry in entries if entry["kind"] not in ("marker", "decision")]
    run.entries = [entry | {"time": entry["at"] / rate_hz} for entry in others]
    shown = np.interp(
        [time for time, _ in rows[recorder.SCENES]], np.maximum.accumulate(clock[:, 0]), clock[:, 1]
    )
    scenes = zip(shown / rate_hz, rows[recorder.SCENES], strict=True)
    run.scenes = [(float(time), each["game"], each["scene"]) for time, (_, each) in scenes]
    timing = np.array(rows[recorder.TIMING]).reshape(-1, 3)
    run.delays = {delay: timing[timing[:, 0] == delay, 1:] for delay in Delay}
    if model := run.model:
        count = len(model.continuous)
        for *values, valid, step in rows[recorder.STEPS]:
            time = (step + 1) * model.step / model.rate_hz
            run.steps.append(Step(int(step), time, values[:count], values[count:], bool(valid)))
