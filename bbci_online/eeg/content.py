"""What a channel's values tell of it, where its name and type tell nothing."""

from collections.abc import Mapping, Sequence

import numpy as np

from bbci_online.eeg.arrays import Floats, Samples
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.events.triggers import TriggerDecoder

_FRAME_S = 1.0
_SURE_FRAMES = 10  # after these, a channel that is plainly EEG is no longer looked at
_LEAST_SAMPLES = 100
_JUMP = 20.0  # times the usual step from one sample to the next
_FAINT_MICROVOLTS = 0.1  # as a usual step; an amplifier's own noise is larger
_RAILED_SHARE = 0.25
_PLAUSIBLE_MICROVOLTS = (0.01, 3000.0)  # the typical change from one sample to the next


class ContentMeter:
    """Finds the supposed EEG channels that hold something else: counters, clocks, levels, pulses or motion.

    A channel that is flat throughout stays EEG, as a dead electrode. So do all, if all seem alike.

    Parameters
    ----------
    channels
        All of the amplifier's. Their `gain` turns what is pushed into microvolts.
    rate_hz
        Its sampling rate.
    """

    def __init__(self, channels: Sequence[Channel], rate_hz: float) -> None:
        self._columns = np.array([i for i, one in enumerate(channels) if one.kind == "eeg"], int)
        self._gains = np.abs([channels[column].gain for column in self._columns])
        self._frame = max(_LEAST_SAMPLES, round(_FRAME_S * rate_hz))
        self._waiting: list[Samples] = []
        self._waiting_samples = 0
        self._open = np.arange(len(self._columns))  # those still looked at, as indices into `_columns`
        self._frames = 0
        self._last: list[Samples] = []  # of the frame before, so that no step falls between two
        self._sizes: list[Floats] = []  # of the first frames: each channel's usual step, and its spread
        # Of each channel's steps: all, those that change, rise, repeat the last, lie amid changes; and jumps.
        self._counts = np.zeros((8, len(self._columns)))

    @property
    def is_idle(self) -> bool:
        """Whether no sample to come can change a finding."""
        return not len(self._open)

    def push(self, samples: Samples) -> None:
        """Take the next (samples, channels)."""
        if self.is_idle:
            return
        self._waiting.append(samples)
        self._waiting_samples += len(samples)
        if self._waiting_samples >= self._frame:
            joined = np.concatenate(self._waiting) if len(self._waiting) > 1 else samples
            whole = len(joined) - len(joined) % self._frame
            self._waiting, self._waiting_samples = [joined[whole:]], len(joined) - whole
            with np.errstate(all="ignore"):
                for start in range(0, whole, self._frame):
                    self._look(joined[start : start + self._frame])

    def findings(self) -> dict[int, str]:
        """By column, what each channel that is no EEG seems to hold."""
        if not self._frames:
            return {}
        total, changes, rises, repeats, amid, ups, downs, sudden = self._counts
        step, spread = np.median(self._sizes, axis=0) * self._gains
        jumps, usual = ups + downs, np.quantile(step, 0.75)
        is_pulsed = (np.minimum(ups, downs) >= np.maximum(3, jumps / 3)) & (sudden > jumps / 2)
        tests = {
            "counts, as a counter or a clock does": (changes > total / 2)
            & ((repeats > 0.9 * changes) | (rises > 0.99 * changes)),
            "only steps between levels": (changes > 0) & (amid < 0.01 * total),
            "has pulses, as an analog trigger line does": is_pulsed & (spread < 3 * step),
            "varies far less than EEG, as a motion sensor does": (step > 0)
            & (step < min(_FAINT_MICROVOLTS, usual / 20))
            & (usual > 5 * _FAINT_MICROVOLTS),
        }
        found = {
            int(self._columns[i]): why for why, fits in reversed(tests.items()) for i in np.flatnonzero(fits)
        }
        return dict(sorted(found.items())) if len(found) < np.count_nonzero(changes) else {}

    def _look(self, frame: Samples) -> None:
        if self.is_idle:
            return
        frame, self._last = np.concatenate((self._last or [frame[0]], frame)), [frame[-1].copy()]
        values = frame[:, self._columns[self._open]].astype(float)
        steps = np.nan_to_num(np.diff(values, axis=0), posinf=0, neginf=0)
        sizes, is_change = np.abs(steps), steps != 0
        usual = np.median(sizes[:_LEAST_SAMPLES], axis=0)
        is_jump = (sizes > _JUMP * usual) & (usual > 0)
        counted = (
            is_change,
            steps > 0,
            is_change[1:] & (np.abs(steps[1:] - steps[:-1]) <= 1e-3 * sizes[1:]),
            is_change[2:] & is_change[1:-1] & is_change[:-2],
            is_jump & (steps > 0),
            is_jump & (steps < 0),
            is_jump[1:-1] & ~is_jump[2:] & ~is_jump[:-2],
        )
        self._counts[0, self._open] += len(steps)
        self._counts[1:, self._open] += [np.count_nonzero(flags, axis=0) for flags in counted]
        self._frames += 1
        if self._frames <= _SURE_FRAMES:
            some = values[:: 1 + len(values) // _LEAST_SAMPLES]
            spread = np.median(np.abs(some - np.median(some, axis=0)), axis=0)
            self._sizes.append(np.array([usual, np.nan_to_num(spread)]))
        if self._frames == _SURE_FRAMES:  # a line at rest is flat or white, where EEG has slow waves
            step, spread = np.median(self._sizes, axis=0)
            self._open = np.flatnonzero(spread <= 1.5 * step)


def content_warnings(
    channels: Sequence[Channel], findings: Mapping[int, str], triggers: TriggerDecoder, where: str
) -> dict[str, str]:
    """By channel name, what the values so far say against the header of `where`, a stream or file."""
    told = {
        channels[
            column
        ].name: f"{where}: the channel {channels[column].name} {why}, and is not taken for EEG."
        for column, why in findings.items()
    }
    return told | triggers.warnings(where)


def amplitude_warnings(signal: Floats, where: str) -> dict[str, str]:
    """Whether (samples, EEG channels) of `where` are in microvolts. They are never rescaled on a guess."""
    with np.errstate(all="ignore"):
        changes = np.abs(np.diff(signal, axis=0))
    changes = changes[np.isfinite(changes) & (changes > 0)]
    typical = float(np.median(changes)) if len(changes) > 50 else 1.0
    if _PLAUSIBLE_MICROVOLTS[0] <= typical <= _PLAUSIBLE_MICROVOLTS[1]:
        return {}
    return {
        "amplitude": f"{where} varies by about {typical:.2g} µV, which is an implausible amplitude for EEG. "
        "It is not rescaled: check the cap, and the unit that is declared."
    }


def dead_channels(signal: Floats) -> dict[int, str]:
    """By column of (samples, channels) in microvolts, those that are `flat` or `at the rail`."""
    high, low = signal.max(axis=0), signal.min(axis=0)
    spans = np.sort(high - low)  # NaN comes last
    pinned = np.maximum((signal == high).sum(axis=0), (signal == low).sum(axis=0)) / len(signal)
    # A quiet channel in coarse steps also rests on its extremes, but spans next to nothing.
    is_clipped = (pinned >= _RAILED_SHARE) & (high - low > 100)
    is_dead = is_clipped | (pinned == 1) | (high - low < 1e-3 * spans[(len(spans) - 1) // 2])
    return {
        column: "at the rail" if max(high[column], -low[column]) > 1000 or is_clipped[column] else "flat"
        for column in np.flatnonzero(is_dead).tolist()
    }
