"""LSL inlets that give arrays, for any number format on any system."""

import ctypes
from typing import Any

import numpy as np

from bbci_online.acquisition import lsl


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
