"""EEG of a real person at a speller: their own responses to flashes, spliced from a recording."""

from collections.abc import Iterator
from math import inf

import numpy as np
from scipy import sparse
from scipy.signal import butter, sosfiltfilt

from bbci_calibration.data.classes import Classes, ClassesLike, class_of, find_classes, parse_classes
from bbci_calibration.data.signals import Signals
from bbci_feedback.games.p300.flashes import FLASH, NONTARGET, TARGET
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_simulators.signal.brain import Brain, MentalState
from bbci_simulators.signal.spliced import shuffled_forever

FLASH_CLASSES: Classes = {name: (f"{FLASH}/{name}/*", name) for name in (NONTARGET, TARGET)}
HIGH_PASS_HZ = 0.5
RESPONSE_S, STRETCH_S, FADE_S = 0.8, 1.2, 0.05
SOON_S = 0.6  # a target that follows another so soon evokes less
FEWEST_FLASHES = 10  # of each kind
_SPLICED_SHARE = 0.2  # of the flashes that are no targets, so that a splice is no sign of one
_RIDGE = 0.01  # of the number of flashes; flashes at a steady pace leave their common response ill defined


def has_flashes(recording: Recording, classes: ClassesLike | None) -> bool:
    """Whether `classes`, or without them the markers, name targets among flashes."""
    if classes is not None:
        return set(parse_classes(classes)) == set(FLASH_CLASSES)
    return any(class_of(marker.label, FLASH_CLASSES) == 1 for marker in recording.markers)


class SplicedResponses(Brain):
    """Answers each flash with one that the person really saw.

    Responses overlap, so the recording is first parted by regression into the mean response to each kind of
    flash, and the rest. Each new flash adds its mean response. At a target the rest jumps to that of a
    recorded target, which brings back that single response with its noise, its lateness or its absence.
    """

    def __init__(self, recording: Recording, classes: ClassesLike | None, seed: int) -> None:
        if seed < 0:
            raise BbciError(f"The seed must be 0 or more, not {seed}.")
        found = find_classes([recording], classes, FLASH_CLASSES)
        super().__init__(Signals([recording]).channels, recording.rate_hz)
        self._length = self._samples(STRETCH_S)
        signal = recording.pick(self.channels).signal.astype(float)
        onsets = [self._onsets(recording, signal, found, name) for name in FLASH_CLASSES]
        first = min(kind[0] for kind in onsets)  # an amplifier may still settle before that
        onsets = [kind - first for kind in onsets]
        high_pass = butter(2, HIGH_PASS_HZ, "highpass", fs=self.rate_hz, output="sos")
        signal = sosfiltfilt(high_pass, _bridged(signal[first:]), axis=0, padtype="even")
        self._means, self._rest = _parted(signal, onsets, self._samples(RESPONSE_S))

        self._random = np.random.default_rng(seed)
        others, targets = onsets
        is_soon = np.diff(targets, prepend=-inf) < self._samples(SOON_S)
        self._others = shuffled_forever(others, self._random)
        self._targets = {  # by whether they came soon after another
            soon: self._shuffled_targets(targets[is_soon == soon], targets) for soon in (False, True)
        }
        self._angles = np.linspace(0, np.pi / 2, max(1, self._samples(FADE_S)) + 2)[1:-1, None]
        self._last_target = -inf
        # From the next sample on: the rest of the stretches being played, and the mean responses under way.
        self._unplayed = self._stretch(next(self._others))
        self._responses = np.zeros((0, len(self.channels)))

    @property
    def imagery(self) -> tuple[str, ...]:
        return ()

    def recall_flash(self, is_attended: bool, event_s: float) -> bool:
        onset = self._samples(event_s)
        ahead, lost = max(0, onset - self.samples), max(0, self.samples - onset)
        mean = self._means[int(is_attended)][lost:]
        missing = max(0, ahead + len(mean) - len(self._responses))
        self._responses = np.pad(self._responses, ((0, missing), (0, 0)))
        self._responses[ahead : ahead + len(mean)] += mean
        since_s = (onset - self._last_target) / self.rate_hz
        if is_attended:
            self._last_target = onset
            self._splice(next(self._targets[since_s < SOON_S]), ahead, lost)
        elif since_s > RESPONSE_S and self._random.random() < _SPLICED_SHARE:
            self._splice(next(self._others), ahead, lost)
        return True

    def _samples(self, time_s: float) -> int:
        return round(time_s * self.rate_hz)

    def _onsets(self, recording: Recording, signal: Floats, classes: Classes, name: str) -> Floats:
        """Of the flashes of one kind that a whole stretch of good signal follows."""
        onsets = [
            at
            for at, label in recording.markers
            if class_of(label, {name: classes[name]}) is not None
            and 0 <= at <= len(signal) - self._length
            and np.isfinite(signal[at : at + self._length]).all()
            and not recording.is_marked_bad(at, at + self._length)
            and not any(at < gap < at + self._length for gap in recording.breaks)
        ]
        if len(onsets) < FEWEST_FLASHES:
            raise BbciError(
                f"{recording.name} has {len(onsets)} whole flashes of {name!r}, and {FEWEST_FLASHES} are "
                "needed. Use a longer recording."
            )
        return np.array(onsets)

    def _shuffled_targets(self, alike: Floats, every: Floats) -> Iterator[int]:
        return shuffled_forever(alike if len(alike) >= FEWEST_FLASHES else every, self._random)

    def _stretch(self, onset: int) -> Floats:
        return self._rest[onset : onset + self._length]

    def _splice(self, onset: int, ahead: int, lost: int = 0) -> None:
        """Fade with constant power, `ahead` samples from now, into the stretch from `onset`."""
        fade = len(self._angles)
        self._reach(ahead)
        stretch = self._stretch(onset)[min(lost, self._length // 2) :]
        joint = (
            np.cos(self._angles) * self._unplayed[ahead : ahead + fade]
            + np.sin(self._angles) * stretch[:fade]
        )
        self._unplayed = np.vstack([self._unplayed[:ahead], joint, stretch[fade:]])

    def _reach(self, count: int) -> None:
        """Make sure of `count` samples, and of enough beyond them for a fade."""
        while (spare := len(self._unplayed) - len(self._angles)) < count:
            self._splice(next(self._others), spare)

    def _change(self, state: MentalState) -> None:
        """Nothing but flashes moves this brain."""

    def _make(self, count: int) -> Floats:
        self._reach(count)
        signal, self._unplayed = self._unplayed[:count].copy(), self._unplayed[count:]
        responses, self._responses = self._responses[:count], self._responses[count:]
        signal[: len(responses)] += responses
        return signal


def _bridged(signal: Floats) -> Floats:
    """With lost samples interpolated, so that they do not spread through a filter."""
    is_there, at = np.isfinite(signal).all(axis=1), np.arange(len(signal))
    return np.column_stack([np.interp(at, at[is_there], channel[is_there]) for channel in signal.T])


def _parted(signal: Floats, onsets: list[Floats], length: int) -> tuple[list[Floats], Floats]:
    """The mean response to a flash that is no target and to a target, and the signal without them."""
    lags = np.arange(length)
    flashes = (np.concatenate(onsets), onsets[1])  # all have one response, and targets add another to it
    rows = np.concatenate([(kind[:, None] + lags).ravel() for kind in flashes])
    columns = np.concatenate([np.tile(lags + part * length, len(kind)) for part, kind in enumerate(flashes)])
    design = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(signal), 2 * length))
    products = (design.T @ design).toarray()
    waves = np.linalg.solve(products + _RIDGE * np.diag(products.diagonal()), design.T @ signal)
    common, added = waves[:length], waves[length:]
    return [common, common + added], signal - design @ waves
