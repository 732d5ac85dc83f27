"""Amplifiers through BrainFlow, which is an optional extra."""

import os
from functools import cache
from importlib.resources import files
from typing import Any

from bbci_online.errors import BbciError


@cache
def library() -> Any:
    """`brainflow.board_shim`, with its native library loaded and its log silenced."""
    try:
        from brainflow import board_shim
    except ImportError as error:
        raise BbciError(
            'BrainFlow is not installed. In the project\'s folder, run: pip install ".[brainflow]"'
        ) from error
    # On Python 3.11 it would look for its library with pkg_resources, which new installations lack.
    vars(board_shim)["files"] = lambda _: files("brainflow")
    try:
        level = (
            board_shim.LogLevels.LEVEL_DEBUG
            if os.environ.get("BBCI_DEBUG")
            else board_shim.LogLevels.LEVEL_OFF
        )
        board_shim.BoardShim.set_log_level(level.value)
    except OSError as error:
        raise BbciError(
            f"BrainFlow's library could not be loaded ({error}). On Linux on ARM, build it from its source."
        ) from error
    return board_shim
