"""Comparing recomputed outputs with recorded ones."""

from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any

from bbci_online.decoding.results import Decision, Result, Step
from bbci_online.eeg.arrays import Samples

Row = list[float]
_MOST_UNMATCHED = 100_000  # keeps memory flat where nothing was recorded to compare with


class Verification:
    """Pairs outputs off in order, as both sides come in."""

    def __init__(self) -> None:
        self.compared = 0
        self.largest_difference = 0.0
        self.first_difference_s: float | None = None
        self._ours: dict[type, deque[tuple[float, Row]]] = {kind: deque() for kind in (Step, Decision)}
        self._theirs: dict[type, deque[Row]] = {kind: deque() for kind in (Step, Decision)}

    def recomputed(self, results: Iterable[Result]) -> None:
        for result in results:
            if isinstance(result, Decision):
                self._ours[Decision].append((result.time, _decision_row(result)))
            elif result.raw and len(self._ours[Step]) < _MOST_UNMATCHED:
                self._ours[Step].append(
                    (result.time, [*result.raw, *result.control, result.valid, result.step])
                )
        self._pair_off()

    def recorded_steps(self, rows: Samples) -> None:
        self._theirs[Step] += rows.tolist()
        self._pair_off()

    def recorded_decision(self, decision: Mapping[str, Any]) -> None:
        self._theirs[Decision].append(_decision_row(Decision(**decision)))

    def failure(self, tolerance: float, is_finished: bool) -> str:
        """What differs, if anything. A file that was cut may lack the outputs of its last samples."""
        if not self.compared:
            return "it holds no outputs to compare with"
        if self.largest_difference > tolerance:
            first = f"first at {self.first_difference_s:.2f} s"
            return f"outputs differ by up to {self.largest_difference:.3g}, {first}"
        missing, extra = (sum(map(len, side.values())) for side in (self._theirs, self._ours))
        if missing or (extra and is_finished):
            return f"{self.compared + missing} outputs were recorded, but {self.compared + extra} recomputed"
        return ""

    def _pair_off(self) -> None:
        for kind, ours in self._ours.items():
            theirs = self._theirs[kind]
            while ours and theirs:
                (time, row), recorded = ours.popleft(), theirs.popleft()
                self.compared += 1
                if row != recorded:
                    self.largest_difference = max(self.largest_difference, _difference(row, recorded))
                    self.first_difference_s = (
                        time if self.first_difference_s is None else self.first_difference_s
                    )


def _decision_row(decision: Decision) -> Row:
    return [decision.raw, decision.control, decision.valid, decision.sample]


def _difference(ours: Row, theirs: Row) -> float:
    gaps = [abs(one - other) for one, other in zip(ours, theirs, strict=False)]
    return (
        max(gaps) if len(ours) == len(theirs) and sum(gaps) >= 0 else float("inf")
    )  # NaN fails the comparison
