"""What the engine gives."""

from typing import NamedTuple


class Step(NamedTuple):
    """The continuous outputs at the end of one step. When it is not valid, all are zero.

    Parameters
    ----------
    step
        Counted from 0.
    time
        Seconds from the first sample to the step's end.
    raw
        The classifier's value for each continuous output, in the model's order.
    control
        The same after integration, bias, scale, dead zone and clipping.
    valid
        False while the windows fill, and while the signal is unusable.
    """

    step: int
    time: float
    raw: list[float]
    control: list[float]
    valid: bool


class Decision(NamedTuple):
    """The answer of a triggered output to one marker. When it is not valid, it is zero.

    Parameters
    ----------
    output
        The output's name.
    marker
        The marker's label.
    sample
        The index of the marker's sample.
    time
        Seconds from the first sample to the marker.
    raw
        The classifier's output.
    control
        The same after bias, scale, dead zone and clipping.
    valid
        False if the signal in the window was missing or unusable.
    """

    output: str
    marker: str
    sample: int
    time: float
    raw: float
    control: float
    valid: bool


Result = Step | Decision
