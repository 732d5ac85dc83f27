"""LSL inlets that give arrays, for any number format on any system."""

import ctypes
from typing import Any

import numpy as np

from bbci_online.acquisition import lsl
from bbci_online.eeg.arrays import Floats, Samples


def open_inlet(info: Any) -> Any:
    """A `pylsl.StreamInlet` for a `pylsl.StreamInfo`, not yet subscribed."""
    pylsl = lsl.library()
    inlet = pylsl.StreamInlet(info, recover=True, as_numpy=True)
    if (
        info.channel_format() == pylsl.cf_int64
    ):  # pylsl cannot pull these on Windows, but liblsl converts them
        inlet.do_pull_chunk = pylsl.lib.fmt2pull_chunk[pylsl.cf_double64]
        inlet.value_type, inlet.np_dtype = ctypes.c_double, np.float64
    return inlet


def pull_samples(inlet: Any, wanted: int, timeout_s: float) -> tuple[Samples, Floats]:
    """As `pull_chunk` of a numeric inlet, but with nothing left to do once a whole chunk has come."""
    samples, stamps = np.empty((wanted, inlet.channel_count), inlet.np_dtype), np.empty(wanted)
    size, error = samples.size, ctypes.c_int()
    pointers = ctypes.c_void_p(samples.ctypes.data), ctypes.c_void_p(stamps.ctypes.data)
    limits = ctypes.c_size_t(size), ctypes.c_size_t(wanted), ctypes.c_double(timeout_s)
    values = inlet.do_pull_chunk(inlet.obj, *pointers, *limits, ctypes.byref(error))
    if values == size:
        return samples, stamps
    lsl.library().util.handle_error(error)
    return samples[: values // inlet.channel_count], stamps[: values // inlet.channel_count]
