"""The control signal of the Pythonic Feedback Framework (Pyff): one XML document a datagram."""

from collections.abc import Sequence


def control_signal(values: Sequence[float]) -> bytes:
    """`cl_output` as Pyff's feedbacks expect it: a number for one output, a list for several."""
    if len(values) == 1:
        variable = f'<f name="cl_output" value="{float(values[0])!r}"/>'
    else:
        items = "".join(f'<f value="{float(value)!r}"/>' for value in values)
        variable = f'<list name="cl_output">{items}</list>'
    return f'<bci-signal version="1.0"><control-signal>{variable}</control-signal></bci-signal>'.encode()
