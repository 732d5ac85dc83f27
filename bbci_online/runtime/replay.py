"""Recomputing a run from its file alone, a chunk at a time."""

from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model import Model
from bbci_online.decoding.model_file import model_to_bytes
from bbci_online.decoding.results import Result
from bbci_online.eeg.arrays import Samples
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.files import recorder
from bbci_online.files.journal import EEG, Entry, RunFile
from bbci_online.runtime.intake import Intake
from bbci_online.runtime.verification import Verification


class Replay:
    """Iterating gives the results that the run had, or would have had with another model or settings.

    `params` hold for the whole run, whatever the operator did to them. The operator's other changes are
    replayed, unless the model is another than the one they were made for.
    """

    def __init__(
        self, path: str | Path, model: Model | None = None, params: Mapping[str, object] | None = None
    ):
        self.file = RunFile(Path(path))
        recorded = self.file.model()
        chosen = model or recorded
        if chosen is None:
            raise BbciError(f"{path} was recorded without a model. Give one with --model.")
        self._is_own_model = recorded is not None and (
            not model or model_to_bytes(model) == model_to_bytes(recorded)
        )
        self.engine = Engine(chosen, self.file.start.get("params") if self._is_own_model else None)
        self._fixed = dict(params or {})
        self.engine.set(self._fixed)
        self.verification = Verification()
        self._entries: deque[Entry] = deque()
        self._samples = 0
        self._intake: tuple[Source, Intake | None] | None = None

    def __iter__(self) -> Iterator[Result]:
        with self.file.trusting():
            for piece in self.file.pieces(recorder.JOURNAL, EEG, recorder.STEPS):
                if piece.stream == recorder.STEPS:
                    self.verification.recorded_steps(piece.values)
                    continue
                if piece.source:
                    results = self._push(piece.values, self._intake_for(piece.source))
                else:
                    self._entries += self.file.entries(piece)
                    results = self._apply_due()
                self.verification.recomputed(results)
                yield from results

    def _intake_for(self, source: Source) -> Intake | None:
        """As live: the first source must fit the model; a later one that does not is passed over."""
        if self._intake is None:
            self._intake = source, Intake(self.engine.model, source)
        elif self._intake[0] is not source:
            self._intake = source, None
            with suppress(BbciError):
                self._intake = source, Intake(self.engine.model, source)
        return self._intake[1]

    def _push(self, samples: Samples, intake: Intake | None) -> list[Result]:
        results: list[Result] = []
        while len(samples):
            count = self._entries[0]["at"] - self._samples if self._entries else len(samples)
            block, samples = samples[:count], samples[count:]
            self._samples += len(block)
            if intake:
                results += self.engine.push(intake(block))
            results += self._apply_due()
        return results

    def _apply_due(self) -> list[Result]:
        results: list[Result] = []
        while self._entries and self._entries[0]["at"] <= self._samples:
            match self._entries.popleft():
                case {"kind": "marker", "sample": sample, "label": label}:
                    results += self.engine.mark(Marker(sample - self._samples + self.engine.samples, label))
                case {"kind": "break"}:
                    self.engine.interrupt()
                case {"kind": "end"}:
                    results += self.engine.finish()
                case {"kind": "set", "changes": changes} if self._is_own_model:
                    self.engine.set(changes)
                    self.engine.set(self._fixed)
                case {"kind": "decision", "decision": decision}:
                    self.verification.recorded_decision(decision)
        return results
