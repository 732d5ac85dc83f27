"""Recomputing a run from its file alone, a chunk at a time."""

from collections import deque
from collections.abc import Iterator, Mapping
from pathlib import Path

from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model import Model
from bbci_online.decoding.model_file import model_to_bytes
from bbci_online.decoding.model_input import ModelInput
from bbci_online.decoding.results import Result
from bbci_online.eeg.arrays import Samples
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.io.xdf import run_streams
from bbci_online.recording.journal import EEG, Entry, RunFile
from bbci_online.runtime.verification import Verification


class Replay:
    """Iterating gives the results that a run had, or would have had with another model or settings.

    Parameters
    ----------
    path
        A recording of `bbci run`.
    model
        In place of the recorded one. The operator's changes were made for that, and are then left out.
    params
        They hold for the whole run, whatever the operator did to them.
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
        start = self.file.start
        own = self._is_own_model
        self.engine = (
            Engine(chosen, start.get("params"), version=start.get("engine", 1)) if own else Engine(chosen)
        )
        self._fixed = dict(params or {})
        self.engine.set(self._fixed)
        self.verification = Verification()
        self._entries: deque[Entry] = deque()
        self._samples = 0
        self._model_input: tuple[Source, ModelInput | None] | None = None
        self._misfit: BbciError | None = None  # why the first source that did not fit did not

    def __iter__(self) -> Iterator[Result]:
        with self.file.trusting():
            for piece in self.file.pieces(run_streams.JOURNAL, EEG, run_streams.STEPS):
                if piece.stream == run_streams.STEPS:
                    self.verification.recorded_steps(piece.values)
                    continue
                if piece.source:
                    results = self._push(piece.values, self._model_input_for(piece.source))
                else:
                    self._entries += self.file.entries(piece)
                    results = self._apply_due()
                self.verification.recomputed(results)
                yield from results
        if self._misfit and not self.engine.samples:
            raise self._misfit

    def _model_input_for(self, source: Source) -> ModelInput | None:
        """As live, a source that does not fit the model is passed over."""
        if self._model_input is None or self._model_input[0] is not source:
            try:
                model_input = ModelInput(self.engine.model, source, exactly=self.engine.version < 2)
                self._model_input = source, model_input
                self.engine.set_rate(source.rate_hz)
            except BbciError as error:
                self._model_input, self._misfit = (source, None), self._misfit or error
        return self._model_input[1]

    def _push(self, samples: Samples, model_input: ModelInput | None) -> list[Result]:
        results: list[Result] = []
        while len(samples):
            count = self._entries[0]["at"] - self._samples if self._entries else len(samples)
            block, samples = samples[:count], samples[count:]
            self._samples += len(block)
            if model_input:
                results += self.engine.push(model_input(block))
            results += self._apply_due()
        return results

    def _apply_due(self) -> list[Result]:
        results: list[Result] = []
        while self._entries and self._entries[0]["at"] <= self._samples:
            match self._entries.popleft():
                case {"kind": "marker", "sample": sample, "label": label}:
                    results += self.engine.mark(Marker(sample - self._samples + self.engine.samples, label))
                case {"kind": "break"} as entry:
                    self.engine.interrupt()
                    if entry.get("cause") == "reconnection" and self._model_input and self._model_input[1]:
                        self.engine.set_rate(self._model_input[0].rate_hz)
                case {"kind": "end"}:
                    results += self.engine.finish()
                case {"kind": "set", "changes": changes} if self._is_own_model:
                    self.engine.set(changes)
                    self.engine.set(self._fixed)
                case {"kind": "decision", "decision": decision}:
                    self.verification.recorded_decision(decision)
        return results
