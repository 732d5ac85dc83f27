"""The check of samples that a lab's own program hands over."""

import numpy as np
from numpy.typing import ArrayLike

from bbci_online.eeg.arrays import Floats
from bbci_online.errors import BbciError


def sample_array(samples: ArrayLike, channels: int, *, is_stacked: bool = False) -> Floats:
    """`samples` as floats of (samples, channels), or with `is_stacked` of (..., samples, channels)."""
    wanted = f"The samples must be numbers of the shape (samples, {channels} channels)"
    try:
        array = np.asarray(samples)
        if array.dtype.kind not in "fiubO":
            raise TypeError("text" if array.dtype.kind in "US" else str(array.dtype))
        array = array if array.dtype.kind == "f" else array.astype(float)
    except TypeError as error:
        what = error if " " not in str(error) else f"a {type(samples).__name__}"
        raise BbciError(f"{wanted}, not {what}. Give an array of microvolts.") from error
    except ValueError as error:
        raise BbciError(f"{wanted}, not text or rows of unequal length. Give an array.") from error
    if array.shape[:1] == (0,) and not is_stacked:
        return np.zeros((0, channels))
    if array.ndim == 2 or (array.ndim > 2 and is_stacked):
        if array.shape[-1] == channels:
            return array
        is_transposed = array.shape[-2] == channels
        remedy = "Swap the last two axes, as .mT does." if is_transposed else "Pick the model's channels."
    elif array.ndim == 1:
        remedy = f"Give it two axes, as .reshape(-1, {channels}) does."
    else:
        remedy = "Give one stretch of signal at a time."
    raise BbciError(f"{wanted}, not {array.shape}. {remedy}")
