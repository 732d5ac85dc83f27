"""The engine: a deterministic function of a model, samples, and events placed among the samples."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bbci_online.decoding.model import Model, window_samples
from bbci_online.decoding.parameters import Parameters
from bbci_online.decoding.readout import Readout
from bbci_online.decoding.results import Decision, Result, Step
from bbci_online.decoding.windows import History, Window, history_steps, open_window
from bbci_online.eeg.arrays import Samples
from bbci_online.eeg.markers import Marker, label_matches
from bbci_online.settings import Setting, Value

FLAT_S = 0.1  # a signal that stands still on all channels for this long is no signal
_MAX_ENERGY = 1e30  # NaN and infinity fail a comparison with it too


class Engine:
    """Decodes in fixed steps, so that its results do not depend on how the samples arrive.

    It does no I/O and reads no clock. Live runs, replay, validation and simulation all use it.
    """

    def __init__(self, model: Model, params: Mapping[str, object] | None = None) -> None:
        self.model = model
        self.step = 0  # the step being filled, and so the first that a change affects
        self.fault = ""  # why a stage last failed, until a step is valid again
        self._block = np.zeros((model.step, len(model.channels)))
        self._filled = 0
        self._is_broken = False  # inside the block
        self._last_value, self._flat_steps = math.nan, 0
        self._level, self._flat_limit = self._block[0], FLAT_S / model.step_s
        kept = history_steps(model.step_s)
        self._clean = 0  # usable steps in a row
        self._clean_at = [0] * kept  # the same, as of each step in the history
        self._histories = {
            name: History(feature, model.step, kept) for name, feature in model.features.items()
        }
        self._readouts = [Readout(model, output) for output in model.outputs]
        self._continuous = [readout for readout in self._readouts if not readout.output.trigger]
        self._windows: dict[tuple[str, int], Window] = {}
        self._warm_up = 1  # steps
        self._parameters = Parameters(self._readouts)
        self._waiting: list[tuple[int, Readout, Marker]] = []  # with the sample at which each window ends
        self.set(params or {})

    @property
    def samples(self) -> int:
        """How many samples have been pushed."""
        return self.step * self.model.step + self._filled

    def push(self, samples: Samples) -> list[Result]:
        """Take any number of (samples, model's channels) in microvolts."""
        results: list[Result] = []
        size, start = self.model.step, 0
        while (count := min(size - self._filled, len(samples) - start)) > 0:
            self._block[self._filled : self._filled + count] = samples[start : start + count]
            start += count
            self._filled += count
            if self._filled == size:
                results.append(self._advance())
                if self._waiting:
                    results += self._answer(self.step * size)
        return results

    def prepare(self) -> None:
        """Use idle time to make the next step quicker. No result depends on whether this is called."""
        for history in self._histories.values():
            history.store()
        for window in self._windows.values():
            with suppress(Exception):  # a stage that fails here fails again in its step, and is reported then
                window.prepare(self.step)

    def mark(self, marker: Marker) -> list[Decision]:
        """Take a marker, early or late. Triggered outputs answer as soon as their window is whole."""
        age_s = (self.step * self.model.step - marker.sample) / self.model.rate_hz
        for readout in self._readouts:
            trigger = readout.output.trigger
            if trigger is None:
                try:
                    readout.mark(marker.label, age_s)
                except Exception as error:
                    self._fail(error)
            elif label_matches(marker.label, trigger.markers):
                stop = marker.sample + round(trigger.end_ms * self.model.rate_hz / 1000)
                self._waiting.append((stop, readout, marker))
        return self._answer(self.step * self.model.step)

    def finish(self) -> list[Decision]:
        """Say that the signal has ended: markers that still wait for their window get an invalid answer."""
        return self._answer(math.inf)

    def interrupt(self) -> None:
        """Say that the next sample does not follow on from the last: filters and windows start anew."""
        self._clean = 0
        self._is_broken = self._filled > 0

    def set(self, changes: Mapping[str, object]) -> None:
        """Change parameters, all or none: `bias` of the first output, `side.bias`, or `*.bias` of all."""
        self._parameters.change(changes)
        self._open_windows()

    @property
    def params(self) -> dict[str, Value]:
        """The parameters in force; those of later outputs carry their output's name."""
        return self._parameters.values()

    @property
    def declarations(self) -> dict[str, Setting]:
        """The declaration of each of `params`, with this model's defaults."""
        return self._parameters.declarations

    @property
    def adapted_trials(self) -> int:
        return max(readout.adapter.trials for readout in self._readouts)

    def adapted_model(self) -> Model:
        """The model with what adaptation has learned so far."""
        outputs = tuple(replace(each.output, classifier=each.scorer.classifier) for each in self._readouts)
        return replace(
            self.model,
            outputs=outputs,
            training={**self.model.training, "adapted_trials": self.adapted_trials},
        )

    def _open_windows(self) -> None:
        """Outputs that read the same feature over the same length share one window."""
        windows: dict[tuple[str, int], Window] = {}
        for readout in self._continuous:
            readout.windows = []
            for name in readout.output.features:
                feature = self.model.features[name]
                window_ms = readout.window_ms(feature)
                key = name, window_samples(feature, window_ms, self.model.rate_hz, self.model.step)
                if key not in windows:
                    windows[key] = self._windows.get(key) or open_window(self._histories[name], key[1])
                readout.windows.append(windows[key])
        self._windows = windows
        self._warm_up = max((window.steps for window in windows.values()), default=1)

    def _advance(self) -> Step:
        index = self.step
        self.step, self._filled = index + 1, 0
        time = self.step * self.model.step / self.model.rate_hz
        try:
            if self._filter(index) >= self._warm_up:
                for window in self._windows.values():
                    window.advance(index)
                raws, controls = [], []
                for readout in self._continuous:
                    raw, control = readout.read([window.vector for window in readout.windows])
                    raws.append(raw)
                    controls.append(control)
                self.fault = ""
                return Step(index, time, raws, controls, True)
        except Exception as error:  # a lab's own stage may fail in any way; the run must go on
            self._fail(error)
        for readout in self._continuous:
            readout.shaper.forget()
        return Step(index, time, [0.0] * len(self._continuous), [0.0] * len(self._continuous), False)

    def _filter(self, index: int) -> int:
        """Filter the block if it is usable, and return how many steps in a row have been."""
        block = self._block
        before, self._last_value = self._last_value, block.item(-1)
        is_flat = (
            before == self._last_value and self._stands_still()
        )  # the first test is quick, and mostly enough
        self._flat_steps = self._flat_steps + 1 if is_flat else 0
        if self._is_broken or self._flat_steps >= self._flat_limit or not np.vdot(block, block) < _MAX_ENERGY:
            self._clean, self._is_broken = 0, False
        else:
            for history in self._histories.values():
                history.advance(index, block, restart=self._clean == 0)
            self._clean += 1
        self._clean_at[index % len(self._clean_at)] = self._clean
        return self._clean

    def _stands_still(self) -> bool:
        if not self._flat_steps:
            self._level = self._block[-1].copy()
        return bool((self._block == self._level).all())

    def _answer(self, done: float) -> list[Decision]:
        ready = sorted((each for each in self._waiting if each[0] <= done), key=lambda each: each[0])
        self._waiting = [each for each in self._waiting if each[0] > done]
        return [self._decide(*each) for each in ready]

    def _decide(self, stop: int, readout: Readout, marker: Marker) -> Decision:
        event = readout.output.name, marker.label, marker.sample, marker.sample / self.model.rate_hz
        histories = [self._histories[name] for name in readout.output.features]
        starts = [
            stop - window_samples(each.feature, each.feature.window_ms, self.model.rate_hz, 1)
            for each in histories
        ]
        first, last = min(starts) // self.model.step, (stop - 1) // self.model.step
        is_kept = first >= max(0, self.step - len(self._clean_at)) and last < self.step
        if is_kept and self._clean_at[last % len(self._clean_at)] > last - first:
            try:
                vectors = [
                    history.describe(start, stop) for history, start in zip(histories, starts, strict=True)
                ]
                return Decision(*event, *readout.read(vectors), True)
            except Exception as error:
                self._fail(error)
        return Decision(*event, 0.0, 0.0, False)

    def _fail(self, error: Exception) -> None:
        self.fault = f"{type(error).__name__}: {error}"
