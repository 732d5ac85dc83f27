"""The engine: a deterministic function of a model, samples, and events placed among the samples."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import NamedTuple

import numpy as np

from bbci_online.arguments import check_type
from bbci_online.decoding.adaptation import MOST_JUDGED, earlier_judged
from bbci_online.decoding.coadaptation.classifier import CoAdaptive, CoAdaptiveScorer
from bbci_online.decoding.coadaptation.parts import Pattern
from bbci_online.decoding.model import Model, Output, window_samples
from bbci_online.decoding.parameters import Parameters
from bbci_online.decoding.readout import Readout
from bbci_online.decoding.repair import ChannelRepair
from bbci_online.decoding.resampling import Resampler, are_alike
from bbci_online.decoding.results import Decision, Result, Step
from bbci_online.decoding.samples import sample_array
from bbci_online.decoding.windows import FeatureWindow, History, history_steps, open_window
from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.markers import Marker, label_matches
from bbci_online.errors import BbciError
from bbci_online.settings import Setting, Value

# Raise it whenever the same model and input give other outputs, and keep the old way for old recordings.
#   1: release 1.0.0.
#   2: a pause counts for nothing in a trial, and a marker-triggered output is never integrated.
#      A trial with a break teaches nothing.
#      A signal of another rate is resampled, and dead channels are estimated.
#      Linear stages are multiplied out, which rounds differently.
ENGINE_VERSION = 2
FLAT_S = 0.1  # a signal that stands still on all channels for this long is no signal
_MAX_ENERGY = 1e30  # NaN and infinity fail a comparison with it too


class _Question(NamedTuple):
    """A marker that waits for its window."""

    stop: int  # the model's sample at which the window ends
    readout: Readout
    marker: Marker
    time_s: float


class Engine:
    """Decodes in fixed steps, so that its results do not depend on how the samples arrive.

    It does no I/O and reads no clock. Live runs, replay, validation and simulation all use it.

    Parameters
    ----------
    model
        What to decode with.
    params
        The parameters to begin with, as `set` takes them.
    version
        Behave as this version of the engine did. Replay passes that of the recording.
    """

    def __init__(
        self, model: Model, params: Mapping[str, object] | None = None, *, version: int = ENGINE_VERSION
    ) -> None:
        check_type("model", model, Model, "a Model, as load_model() or train().model gives")
        if version not in range(1, ENGINE_VERSION + 1):
            raise BbciError(f"The run needs version {version!r} of the engine. Update bbci-online.")
        self.model, self.version = model, version
        self.samples = 0  # how many have been pushed
        self.step = 0  # the step being filled, and so the first that a change affects
        self.fault = ""  # why a stage last failed, until a step is valid again
        self._block: Floats = np.zeros((model.step, len(model.channels)))
        self._flat_block = self._block.ravel()
        self._checked: object = None  # the shape and type of the last samples, which need no second check
        self._filled = 0
        self._is_broken = False  # inside the block
        self._last_value, self._flat_steps = math.nan, 0
        self._level, self._flat_limit = self._block[0], FLAT_S / model.step_s
        kept = history_steps(model.step_s)
        self._clean = 0  # usable steps in a row
        self._clean_at = [0] * kept  # the same, as of each step in the history
        self._histories = {
            name: History(feature, model.step, kept, is_fused=version >= 2)
            for name, feature in model.features.items()
        }
        self._readouts = [Readout(model, output, version) for output in model.outputs]
        self._continuous = [readout for readout in self._readouts if not readout.output.trigger]
        self._windows: dict[tuple[str, int], FeatureWindow] = {}
        self._warm_up = 1  # steps
        self._parameters = Parameters(self._readouts)
        self._waiting: list[_Question] = []
        self.source_rate_hz = model.rate_hz
        self._resampler: Resampler | None = None
        self._origins = 0, 0  # where the present rate began: the pushed sample, and the model's
        self._repair = None if model.covariance is None else ChannelRepair(model)
        self._dead: dict[int, str] = {}  # as the scorers last heard
        self._is_unfinished = False  # the block holds a step that has yet to be stored and watched
        self.set(params or {})

    def set_rate(self, rate_hz: float) -> None:
        """Say at what rate the next samples come. If it is not the model's, they are resampled.

        Parameters
        ----------
        rate_hz
            In Hz. A rate that is too low for the model's bands is refused.
        """
        self.model.check_bands(rate_hz, "The signal")
        self.source_rate_hz, is_own = rate_hz, are_alike(rate_hz, self.model.rate_hz)
        self._resampler = None if is_own else Resampler(rate_hz, self.model.rate_hz)
        self._origins = self.samples, self.step * self.model.step + self._filled

    @property
    def resampling_delay_s(self) -> float:
        """The seconds by which resampling delays the outputs; 0 without it."""
        return self._resampler.delay_s if self._resampler else 0.0

    def samples_for(self, step: int) -> int:
        """How many samples must have been pushed for a step to be complete.

        Parameters
        ----------
        step
            The one being filled, or one since the rate was last set.
        """
        needed = (step + 1) * self.model.step - self._origins[1]
        return self._origins[0] + (self._resampler.needed_for(needed) if self._resampler else needed)

    def push(self, samples: Samples) -> list[Result]:
        """Take the next samples, any number at a time.

        Parameters
        ----------
        samples : (samples, channels)
            In microvolts, with the model's channels in the model's order.

        Returns
        -------
        list of Step and Decision
            Those that these samples complete, oldest first.
        """
        if not (type(samples) is np.ndarray and (samples.shape, samples.dtype) == self._checked):
            samples = sample_array(samples, len(self.model.channels))
            self._checked = samples.shape, samples.dtype
        self.samples += len(samples)
        if self._resampler:
            samples = self._resampler.push(samples)
        results: list[Result] = []
        size, start = self.model.step, 0
        while (count := min(size - self._filled, len(samples) - start)) > 0:
            if self._is_unfinished:
                self._finish_step()
            if count == size == len(samples):  # as is usual, and it spares two slices
                self._block[...] = samples
            else:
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
        if self._is_unfinished:
            self._finish_step()
        for window in self._windows.values():
            with suppress(Exception):  # a stage that fails here fails again in its step, and is reported then
                window.prepare(self.step)
        for readout in self._continuous:
            readout.scorer.prepare()

    def mark(self, marker: Marker) -> list[Decision]:
        """Take a marker, early or late. Triggered outputs answer as soon as their window is whole.

        Parameters
        ----------
        marker
            Its sample is counted from the first that was pushed.

        Returns
        -------
        list of Decision
            Those that can be given already. The others come from `push`.
        """
        if not isinstance(getattr(marker, "sample", None), Real) or not isinstance(marker.label, str):
            raise BbciError(
                f"{marker!r:.60} is no marker. Give Marker(sample, label), as in Marker(250, 'left')."
            )
        since = marker.sample - self._origins[0]
        at = self._origins[1] + (self._resampler.output_of(since) if self._resampler else since)
        age_s = (self.step * self.model.step - at) / self.model.rate_hz
        for readout in self._readouts:
            trigger = readout.output.trigger
            if trigger is None:
                try:
                    readout.mark(marker.label, age_s)
                except Exception as error:
                    self._fail(error)
            elif label_matches(marker.label, trigger.markers):
                stop = at + round(trigger.end_ms * self.model.rate_hz / 1000)
                time_s = at / self.model.rate_hz - self.resampling_delay_s
                self._waiting.append(_Question(stop, readout, marker, time_s))
        return self._answer(self.step * self.model.step)

    def finish(self) -> list[Decision]:
        """Say that the signal has ended: markers that still wait for their window get an invalid answer."""
        for readout in self._continuous:
            readout.scorer.finish()
        return self._answer(math.inf)

    def interrupt(self) -> None:
        """Say that the next sample does not follow on from the last: filters and windows start anew."""
        self._clean = 0
        self._is_broken = self._filled > 0
        if self._resampler:
            self._resampler.restart()

    def set(self, changes: Mapping[str, object]) -> None:
        """Change parameters, all or none, from the next step on.

        Parameters
        ----------
        changes
            Values by name: `bias` is of the first output, `side.bias` of the output `side`, and `*.bias` of
            every continuous one.
        """
        check_type("The parameters", changes, Mapping, "a dict such as {'bias': 0.2}")
        self._parameters.change(changes)
        self._open_windows()
        if self._repair:
            if self._is_unfinished:
                self._finish_step()
            self._repair.mark_bad(self._parameters.bad)

    @property
    def params(self) -> dict[str, Value]:
        """The parameters in force; those of later outputs carry their output's name."""
        return self._parameters.values()

    @property
    def declarations(self) -> dict[str, Setting]:
        """The declaration of each of `params`, with this model's defaults."""
        return self._parameters.declarations

    @property
    def warnings(self) -> dict[str, str]:
        """A sentence for each parameter that is set but has no effect, by the parameter's name."""
        found = self._parameters.warnings()
        if self._parameters.bad and not self._repair:
            found["bad"] = "bad has no effect: this model cannot estimate channels. Train it again."
        return found

    @property
    def dead_channels(self) -> dict[str, str]:
        """The channels that are estimated from the others now, each with what is wrong with it."""
        return {self.model.channels[i]: why for i, why in self._repair.dead.items()} if self._repair else {}

    @property
    def adapted_trials(self) -> int:
        """How many trials adaptation has learned from."""
        return max(readout.adapter.trials for readout in self._readouts)

    @property
    def judged_trials(self) -> list[bool]:
        """For each cued trial of two classes, whether the first output had its sign on average."""
        return self._readouts[0].adapter.judged

    @property
    def judged(self) -> str:
        """The same as 1s and 0s, after those of the earlier runs that the model has adapted to."""
        now = "".join(str(int(is_right)) for is_right in self.judged_trials[-MOST_JUDGED:])
        return (earlier_judged(self.model) + now)[-MOST_JUDGED:]

    @property
    def patterns(self) -> list[Pattern]:
        """Of a co-adaptive first output, over the signals of its feature."""
        scorer = self._readouts[0].scorer
        return scorer.patterns() if isinstance(scorer, CoAdaptiveScorer) else []

    def adapted_model(self) -> Model:
        """The model with what adaptation has learned so far."""
        outputs = tuple(
            replace(readout.output, classifier=readout.scorer.learned()) for readout in self._readouts
        )
        return replace(
            self.model,
            outputs=outputs,
            covariance=_channel_covariance(self.model, outputs[0]),
            training={**self.model.training, "adapted_trials": self.adapted_trials, "judged": self.judged},
        )

    def _open_windows(self) -> None:
        """Outputs that read the same feature over the same length share one window."""
        windows: dict[tuple[str, int], FeatureWindow] = {}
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
        time = self.model.end_of(index)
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
            readout.skip()
        return Step(index, time, [0.0] * len(self._continuous), [0.0] * len(self._continuous), False)

    def _filter(self, index: int) -> int:
        """Hand the block to the filters if it is usable, and return how many steps in a row have been."""
        block, repair = self._block, self._repair
        before, self._last_value = self._last_value, block.item(-1)
        is_flat = before == self._last_value and self._stands_still()  # the first test mostly settles it
        self._flat_steps = self._flat_steps + 1 if is_flat else 0
        is_usable = float(self._flat_block.dot(self._flat_block)) < _MAX_ENERGY
        self._is_unfinished = True
        if repair and (repair.is_active or not is_usable):
            block, is_usable = repair.mend(block, restart=self._clean == 0), repair.has_enough
        if self._is_broken or self._flat_steps >= self._flat_limit or not is_usable:
            self._clean, self._is_broken = 0, False
        else:
            for history in self._histories.values():
                history.advance(index, block, self._clean == 0)
            self._clean += 1
        self._clean_at[index % len(self._clean_at)] = self._clean
        return self._clean

    def _finish_step(self) -> None:
        """It comes after a step's output and before the next sample, so that no output waits for it."""
        self._is_unfinished = False
        for history in self._histories.values():
            history.store()
        if self._repair and self._repair.watch(self._block):
            self._clean = 0
        if self._repair and self._repair.dead is not self._dead:
            if self._repair.dead.keys() != self._dead.keys():
                for readout in self._continuous:
                    readout.scorer.loosen()
            self._dead = self._repair.dead

    def _stands_still(self) -> bool:
        if not self._flat_steps:
            self._level = self._block[-1].copy()
        return bool((self._block == self._level).all())

    def _answer(self, done: float) -> list[Decision]:
        ready = sorted((one for one in self._waiting if one.stop <= done), key=lambda one: one.stop)
        self._waiting = [question for question in self._waiting if question.stop > done]
        return [self._decide(*question) for question in ready]

    def _decide(self, stop: int, readout: Readout, marker: Marker, time_s: float) -> Decision:
        event = readout.output.name, marker.label, marker.sample, time_s
        histories = [self._histories[name] for name in readout.output.features]
        starts = [
            stop - window_samples(history.feature, history.feature.window_ms, self.model.rate_hz, 1)
            for history in histories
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


def _channel_covariance(model: Model, output: Output) -> Floats | None:
    """A co-adaptive classifier that reads the channels as they are knows their covariance best."""
    classifier, spatial = output.classifier, model.features[output.features[0]].filters.spatial
    if not isinstance(classifier, CoAdaptive) or classifier.reference is None or model.covariance is None:
        return model.covariance
    if not np.array_equal(spatial[0], np.eye(len(model.channels))):
        return model.covariance
    powers = np.trace(classifier.reference, axis1=1, axis2=2)
    covariance: Floats = np.tensordot(1 / powers, classifier.reference, 1)
    return covariance
