"""Lost samples, from an amplifier's count of its samples or packets."""

from collections import Counter

import numpy as np

from bbci_online.eeg.arrays import Floats

_MOST_IRREGULAR = 0.1  # of its steps; a column with more is no counter
_KEPT_ROWS = 2048  # several cycles of a counter of one byte
_SLACK_S = 1.0  # by which the first stamp may have been late
_MOST_DRIFT = 0.01  # of the true rate from the declared one


def counted_losses(counts: Floats) -> list[tuple[int, int]]:
    """The row after each loss, and how many samples are missing before it at least.

    The counter may wrap around, count in steps, and stay the same through the samples of a packet.
    """
    with np.errstate(invalid="ignore"):
        counts = np.where(np.abs(counts) < 1e15, counts, np.nan)
        rows = 1 + np.flatnonzero(np.abs(np.diff(counts)) > 0)
    if len(rows) < 3:
        return []
    before, after = counts[rows - 1], counts[rows]
    usual, packet = np.median(after - before), round(float(np.median(np.diff(rows))))
    if usual < 1:
        return []
    cycle = np.nanmax(counts) - np.nanmin(counts) + usual
    skipped = (after - before - usual) % cycle // usual
    odd = np.flatnonzero(skipped).tolist()
    if len(odd) > _MOST_IRREGULAR * len(rows):
        return []
    # A leap that the counter always makes is its way of counting, as a Ganglion's from 0 to 101.
    leaps, visits = Counter((before[i], after[i]) for i in odd), Counter(before.tolist())
    lost = (i for i in odd if leaps[before[i], after[i]] < max(3, 0.9 * visits[before[i]]))
    return [(int(rows[i]), int(skipped[i]) * packet) for i in lost]


class LiveCounter:
    """Follows the counter of a stream that is still coming.

    A counter that claims more losses than the stamps leave time for counts something else, or has started
    anew. It is then believed no more, and the stamps alone tell of losses.

    Parameters
    ----------
    rate_hz
        The declared rate.
    """

    def __init__(self, rate_hz: float) -> None:
        self.is_believed = True
        self._rate_hz = rate_hz
        self._recent: Floats = np.empty(0)
        self._plain_steps = {0.0}
        self._first_s: float | None = None
        self._received = self._lost = 0

    def losses(self, counts: Floats, stamps: Floats) -> list[tuple[int, int]]:
        """As `counted_losses`, for the next (samples,) counts, which came with these stamps in seconds."""
        known = len(self._recent)
        joined = np.concatenate((self._recent, counts))
        self._recent = joined[-_KEPT_ROWS:]
        self._received += len(counts)
        self._first_s = stamps.item(0) if self._first_s is None else self._first_s
        if not self.is_believed or self._plain_steps.issuperset(
            np.diff(joined[max(0, known - 1) :]).tolist()
        ):
            return []
        steps = np.diff(joined)
        if len(rises := steps[steps > 0]) > 3:
            self._plain_steps = {0.0, float(np.median(rises))}
        found = [(row - known, count) for row, count in counted_losses(joined) if row >= known]
        self._lost += sum(count for _, count in found)
        time_s = (stamps.item(-1) - self._first_s) * (1 + _MOST_DRIFT) + _SLACK_S
        if found and (self._received + self._lost) / self._rate_hz > time_s:
            self.is_believed = False
        return found if self.is_believed else []
