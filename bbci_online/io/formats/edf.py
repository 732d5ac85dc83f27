"""What MNE does not tell of an EDF or BDF file: its units, its true length, and the pauses of EDF+D."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import microvolts_per
from bbci_online.errors import BbciError
from bbci_online.io.file_data import Event

EDF_MAGIC, BDF_MAGIC = b"0       ", b"\xffBIOSEMI"
# As MNE knows them. It takes all other units, even none, for volts.
_UNITS_IN_A_VOLT = {"uV": 1e6, "µV": 1e6, "\x83\xcaV": 1e6, "mV": 1e3}
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_ENTRY = re.compile(r"([+-]\d+\.?\d*)(?:\x15(\d*\.?\d*))?\x14([^\0]*)")  # onset, duration, labels


@dataclass(frozen=True, slots=True)
class EdfHeader:
    path: Path
    sample_bytes: int
    has_pauses: bool
    declared_records: int  # -1 while recording
    record_s: float
    labels: list[str]
    units: list[str]
    record_samples: list[int]

    @classmethod
    def read(cls, path: Path) -> Self:
        with path.open("rb") as file:
            head = file.read(256).decode("latin-1").replace("\0", " ")
            try:
                count = int(head[252:])
                table = file.read(256 * max(count, 0)).decode("latin-1").replace("\0", " ")

                def column(offset: int, width: int) -> list[str]:
                    return [table[offset * count + i * width :][:width].strip() for i in range(count)]

                header = cls(
                    path,
                    sample_bytes=3 if head.startswith("\xff") else 2,
                    has_pauses=head[195:197] == "+D" and any(label in table for label in _ANNOTATIONS),
                    declared_records=int(head[236:244]),
                    record_s=float(head[244:252].replace(",", ".")),
                    labels=column(0, 16),
                    units=column(96, 8),
                    record_samples=[int(text) for text in column(216, 8)],
                )
            except ValueError as error:
                raise BbciError(f"The header of {path} is cut or damaged. Copy the file again.") from error
        if not header.signals or min(header.record_samples) < 1 or header.records < 1:
            raise BbciError(f"{path} holds no samples. Use the file that has the signals.")
        return header

    @property
    def signals(self) -> list[int]:
        return [i for i, label in enumerate(self.labels) if label not in _ANNOTATIONS]

    @property
    def records(self) -> int:
        """The whole records that the file has."""
        return (self.path.stat().st_size - self._position(0)) // (self._position(1) - self._position(0))

    def gains(self, is_code: list[bool]) -> list[float]:
        """For each signal, the microvolts in one of MNE's volts; for codes, the file's own units."""
        return [
            _UNITS_IN_A_VOLT.get(self.units[i], 1.0) * (1.0 if keeps_unit else microvolts_per(self.units[i]))
            for i, keeps_unit in zip(self.signals, is_code, strict=True)
        ]

    def voltages(self) -> list[bool]:
        """For each signal, whether it may be a voltage. If none says so, the units tell nothing."""
        found = [not self.units[i] or "v" in self.units[i].lower() for i in self.signals]
        return found if any(found) else [True] * len(found)

    def timing(self) -> tuple[Floats, list[Event]]:
        """The start of each record, and each annotation with its time, in seconds from the first sample."""
        onsets, notes = [], []
        with self.path.open("rb") as file:
            for record in range(self.records):
                entries = []
                for signal in self._annotation_signals:
                    file.seek(self._position(record, signal))
                    text = file.read(self.sample_bytes * self.record_samples[signal]).decode("latin-1")
                    entries += _ENTRY.findall(text)
                if not entries:
                    raise BbciError(
                        f"{self.path} is damaged: record {record + 1} has no time. Copy it again."
                    )
                onsets.append(float(entries[0][0]))
                for onset, duration, labels in entries:
                    time_s, duration_s = float(onset) - onsets[0], float(f"0{duration}")
                    notes += [
                        Event(label, None, time_s, duration_s) for label in labels.split("\x14") if label
                    ]
        return np.array(onsets) - onsets[0], sorted(notes, key=lambda note: note.time_s)

    @property
    def _annotation_signals(self) -> list[int]:
        return [i for i, label in enumerate(self.labels) if label in _ANNOTATIONS]

    def _position(self, record: int, signal: int = 0) -> int:
        samples = record * sum(self.record_samples) + sum(self.record_samples[:signal])
        return 256 * (1 + len(self.labels)) + self.sample_bytes * samples
