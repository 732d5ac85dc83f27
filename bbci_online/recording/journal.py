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
from bbci_online.io.xdf import run_streams
from bbci_online.io.xdf.chunks import MAGIC, Chunks, Tag, decode_samples
from bbci_online.recording.recorder import Delay
from bbci_online.recording.trials import Trial, find_trials

EEG = "EEG"  # stands for the amplifier's streams, whatever their names
_OWN = (run_streams.JOURNAL, run_streams.SCENES, run_streams.STEPS, run_streams.TIMING)
Entry = dict[str, Any]  # has `kind`, and `at`: the number of samples that had come


class Piece(NamedTuple):
    """One chunk of one stream."""

    stream: str  # EEG, or one of the recorder's names
    values: Samples
    times: Floats  # on the recorder's clock
    source: Source | None  # of EEG


class _Stretch(NamedTuple):
    source: Source
    samples: int
    first_s: float
    last_s: float


class RunFile:
    """A run's chunks, in the order in which they were written."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_finished = False  # known once the pieces are read; not so after a crash or a cut
        is_foreign = path.is_file() and not is_run(path)
        first = None if is_foreign else next(self.pieces(run_streams.JOURNAL), None)
        if first is None:
            raise BbciError(f"{path} holds no run of bbci-online. Give a file that 'bbci run' recorded.")
        with self.trusting():
            self.start: Entry = self.entries(first)[0]
        if self.start.get("version") != run_streams.VERSION:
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
    return head.startswith(MAGIC) and f"<name>{run_streams.JOURNAL}</name>".encode() in head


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
    trials: list[Trial] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)  # the rest of the journal, each with its `time`
    scenes: list[tuple[float, str, dict[str, Any]]] = field(default_factory=list)  # time, game, scene
    delays: dict[Delay, Floats] = field(default_factory=dict)  # rows of step and seconds
    software: str = ""  # that recorded it, with its version

    @property
    def classes(self) -> dict[str, tuple[str, ...]]:
        """Those of the model, and those that a calibration cued, each with the labels that cue it."""
        cued = [entry["settings"].get("classes") for entry in self.of_kind("feedback")]
        names = [name.strip() for text in cued if isinstance(text, str) for name in text.split(",")]
        return dict.fromkeys(filter(None, names), ()) | dict(self.model.classes if self.model else {})

    @property
    def duration_s(self) -> float:
        return self.samples / self.source.rate_hz if self.source else 0.0

    def of_kind(self, kind: str) -> list[Entry]:
        return [entry for entry in self.entries if entry["kind"] == kind]


def read_run(path: str | Path, *, scenes: bool = True) -> RecordedRun:
    """What happened in a run, as it was recorded.

    Parameters
    ----------
    path
        A recording of `bbci run`, or of a session or demo.
    scenes
        False leaves the scenes out, which take most of the time to read.

    Returns
    -------
    RecordedRun
        Its `trials`, `markers`, `steps` and more. Times are seconds of signal from the first sample.
    """
    file = RunFile(Path(path))
    with file.trusting():
        return _read(file, scenes)


def _read(file: RunFile, scenes: bool) -> RecordedRun:
    run = RecordedRun(file.model(), file.start["params"], file.start["date"])
    run.software = str(file.start.get("software", ""))
    rows: dict[str, list[Any]] = {name: [] for name in _OWN}
    stretches: list[_Stretch] = []
    for piece in file.pieces(EEG, *(name for name in _OWN if scenes or name != run_streams.SCENES)):
        if piece.source:
            stretches.append(_Stretch(piece.source, len(piece.times), piece.times[0], piece.times[-1]))
        elif piece.stream in (run_streams.JOURNAL, run_streams.SCENES):
            rows[piece.stream] += zip(piece.times, file.entries(piece), strict=True)
        else:
            rows[piece.stream] += piece.values.tolist()
    run.is_finished = file.is_finished
    if stretches:
        _fill(run, rows, stretches, _decoded(stretches, run.model, exactly=file.start.get("engine", 1) < 2))
    return run


def _decoded(stretches: list[_Stretch], model: Model | None, exactly: bool) -> list[bool]:
    """Which of them the model fits; all, if it fits none. Steps and decisions count only their samples."""
    sources = {id(stretch.source): stretch.source for stretch in stretches}
    fitting = {
        key
        for key, source in sources.items()
        if model and model.fits(source.names, source.rate_hz, exactly=exactly)
    }
    return [id(stretch.source) in fitting or not fitting for stretch in stretches]


def is_outage(entry: Entry) -> bool:
    """Samples were lost, or none came for so long that the loop raised its alarm."""
    kind = entry["kind"]
    return bool((kind == "break" and entry.get("cause") != "jump") or entry.get("about") == "stream")


def _fill(
    run: RecordedRun, rows: dict[str, list[Any]], stretches: list[_Stretch], is_decoded: list[bool]
) -> None:
    run.source = stretches[is_decoded.index(True)].source
    rate_hz = run.source.rate_hz
    counts = np.array([stretch.samples for stretch in stretches])
    worth = np.array([rate_hz / stretch.source.rate_hz for stretch in stretches]) * is_decoded
    journalled, counted = (np.cumsum([0, *lengths]) for lengths in (counts, counts * worth))
    run.samples, is_plain = round(counted[-1]), bool((worth == 1).all())
    ends = zip(stretches, counted, counted[1:], strict=False)
    clock = np.array([end for one, a, b in ends for end in ((one.first_s, a), (one.last_s, max(a, b - 1)))])

    def place(sample: int) -> int:
        return sample if is_plain else round(np.interp(sample, journalled, counted))

    entries = [entry for _, entry in rows[run_streams.JOURNAL][1:]]
    placed = [
        Marker(place(entry["sample"]), entry["label"]) for entry in entries if entry["kind"] == "marker"
    ]
    run.markers = sorted(placed, key=lambda marker: marker.sample)
    run.decisions = [Decision(**entry["decision"]) for entry in entries if entry["kind"] == "decision"]
    others = [entry for entry in entries if entry["kind"] not in ("marker", "decision")]
    run.entries = [entry | {"time": place(entry["at"]) / rate_hz} for entry in others]
    outages_s = [place(entry.get("sample", entry["at"])) / rate_hz for entry in others if is_outage(entry)]
    run.trials = find_trials(run.markers, run.classes, rate_hz, end_s=run.duration_s, outages_s=outages_s)
    shown = np.interp(
        [time for time, _ in rows[run_streams.SCENES]], np.maximum.accumulate(clock[:, 0]), clock[:, 1]
    )
    scenes = zip(shown / rate_hz, rows[run_streams.SCENES], strict=True)
    run.scenes = [(float(time), each["game"], each["scene"]) for time, (_, each) in scenes]
    timing = np.array(rows[run_streams.TIMING]).reshape(-1, 3)
    run.delays = {delay: timing[timing[:, 0] == delay, 1:] for delay in Delay}
    if model := run.model:
        count = len(model.continuous)
        for *values, valid, step in rows[run_streams.STEPS]:
            time = (step + 1) * model.step / model.rate_hz
            run.steps.append(Step(int(step), time, values[:count], values[count:], bool(valid)))
