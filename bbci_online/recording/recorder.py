"""Writing a run: which streams its XDF file has, and what is in them. `journal.py` reads it back."""

import json
from base64 import b64encode
from collections.abc import Mapping, Sequence
from datetime import datetime
from enum import IntEnum
from pathlib import Path
from typing import Any

from bbci_online import __version__
from bbci_online.decoding.engine import ENGINE_VERSION
from bbci_online.decoding.model import Model
from bbci_online.decoding.model_file import model_to_bytes
from bbci_online.decoding.results import Result, Step
from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.header import header_xml, source_xml
from bbci_online.eeg.source import Source
from bbci_online.io.xdf.run_streams import DECISIONS, JOURNAL, MARKERS, SCENES, STEPS, TIMING, VERSION
from bbci_online.io.xdf.writer import StreamWriter, boundary, file_header
from bbci_online.recording.disk_writer import DiskWriter
from bbci_online.settings import Value

_FLUSHES_BETWEEN_BOUNDARIES = 40


class Delay(IntEnum):
    """What a row of the timing stream measures."""

    OUTPUT = 0  # from the arrival of a step's last sample until its output was sent
    FLIP = 1  # from that arrival until the flip of the frame that showed it
    CHANGE = 2  # from the arrival of a parameter change until the first output with it was sent


class Recorder:
    """Collects everything of a run, and hands it to the disk at each `flush`.

    Within a flush the journal precedes the samples and those precede the outputs, so a file cut
    anywhere holds the cause of all that it holds.
    """

    def __init__(self, path: Path, model: Model | None, params: Mapping[str, Value]) -> None:
        packed = b64encode(model_to_bytes(model)).decode() if model else None
        self.disk = DiskWriter(path)
        self.disk.append(file_header())
        self._streams: list[StreamWriter] = []
        self._journal = self._open(JOURNAL, "Journal", ["entry"], "string")
        self._markers = self._open(MARKERS, "Markers", ["marker"], "string")
        self._eeg: list[StreamWriter] = []  # the amplifier's, and another each time it comes back changed
        self._outputs = [output.name for output in model.outputs] if model else []
        self._steps = self._decisions = None
        if model and model.continuous:
            names = [f"{output.name}/{part}" for part in ("raw", "control") for output in model.continuous]
            self._steps = self._open(STEPS, "Control", [*names, "valid", "step"])
        if model and model.continuous != model.outputs:
            self._decisions = self._open(
                DECISIONS, "Control", ["raw", "control", "valid", "output", "sample"]
            )
        self._timing = self._open(TIMING, "Timing", ["delay", "step", "seconds"])
        self._scenes = self._open(SCENES, "Scenes", ["scene"], "string")
        self._flushes = 0
        self._start: dict[str, Any] | None = {
            "kind": "start",
            "at": 0,
            "version": VERSION,
            "engine": ENGINE_VERSION,
            "software": f"bbci-online {__version__}",
            "date": datetime.now().astimezone().isoformat(timespec="seconds"),
            "params": dict(params),
            "model": packed,
        }

    def source(self, source: Source) -> None:
        """Begin a new EEG stream."""
        self._eeg.append(StreamWriter(len(self._streams) + len(self._eeg) + 1, source_xml(source)))

    def samples(self, samples: Samples, stamps: Floats) -> None:
        self._eeg[-1].add(samples, stamps)

    def clock(self, stamp: float, offset_s: float) -> None:
        """At `stamp` on the amplifier's clock, adding `offset_s` gave ours, which all other streams use."""
        self._eeg[-1].add_clock_offset(stamp, offset_s)
        for stream in self._streams:
            stream.add_clock_offset(stamp + offset_s, 0.0)

    def entry(self, time_s: float, entry: Mapping[str, Any]) -> None:
        if self._start:  # it waits for the first entry, which tells the time
            self._journal.add_text(json.dumps(self._start), time_s)
            self._start = None
        self._journal.add_text(json.dumps(entry), time_s)

    def marker(self, time_s: float, label: str) -> None:
        self._markers.add_text(label, time_s)

    def result(self, time_s: float, result: Result) -> None:
        if isinstance(result, Step):
            if self._steps:
                self._steps.add([[*result.raw, *result.control, result.valid, result.step]], (time_s,))
        elif self._decisions:
            row = [
                result.raw,
                result.control,
                result.valid,
                self._outputs.index(result.output),
                result.sample,
            ]
            self._decisions.add([row], (time_s,))

    def timing(self, time_s: float, delay: Delay, step: int, seconds: float) -> None:
        self._timing.add([[delay, step, seconds]], (time_s,))

    def scene(self, time_s: float, game: str, scene: Mapping[str, Any]) -> None:
        self._scenes.add_text(json.dumps({"game": game, "scene": scene}, separators=(",", ":")), time_s)

    def flush(self) -> None:
        chunks = [chunk for stream in self._in_order() for chunk in stream.drain()]
        self._flushes += 1
        if self._flushes % _FLUSHES_BETWEEN_BOUNDARIES == 0:
            chunks.append(boundary())
        if chunks:
            self.disk.append(b"".join(chunks))

    def close(self) -> None:
        """Finish the file, or remove it if no sample came, so that its name can be used again."""
        self.flush()
        self.disk.append(b"".join(stream.footer() for stream in self._in_order()))
        self.disk.close()
        if not any(stream.count for stream in self._eeg):
            self.disk.path.unlink(missing_ok=True)

    def _in_order(self) -> list[StreamWriter]:
        return [*self._streams[:2], *self._eeg, *self._streams[2:]]

    def _open(
        self, name: str, kind: str, labels: Sequence[str], number_format: str = "double64"
    ) -> StreamWriter:
        """None declares a rate: a reader would spread its stamps evenly, across any gap."""
        xml = header_xml(name, kind, [Channel(label, "other") for label in labels], 0.0, number_format)
        self._streams.append(StreamWriter(len(self._streams) + 1, xml))
        return self._streams[-1]
