"""What the engine gives."""

from typing import NamedTuple


class Step(NamedTuple):
    """The continuous outputs at the end of one step. When it is not valid, all are zero."""

    step: int  # counted from 0
    time: float  # seconds from the first sample to the step's end
    raw: list[float]
    control: list[float]
    valid: bool


class Decision(NamedTuple):
    """The answer of a triggered output to one marker. When it is not valid, it is zero."""

    output: str
    marker: str
    sample: int  # of the marker
    time: float  # seconds from the first sample to the marker
    raw: float
    control: float
    valid: bool


Result = Step | Decision
