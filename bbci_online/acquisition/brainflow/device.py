"""A BrainFlow board as a device."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from bbci_online.acquisition import brainflow
from bbci_online.acquisition.amplifier import Absent
from bbci_online.acquisition.brainflow.address import BoardAddress, parse_address
from bbci_online.acquisition.device import Device, DeviceData
from bbci_online.errors import BbciError

_BUFFER_S = 120  # that the loop may stall without a loss
_MOST_BUFFERED = 500_000  # samples
_LONGEST_LINE = 1 << 16
_NOTHING = DeviceData(())
_DETAILS = "BBCI_DEBUG=1 shows BrainFlow's own log."
_MISTAKES = {  # by BrainFlow's code; with any other the board may yet come
    "INVALID_ARGUMENTS_ERROR": "An option is missing or wrong. A board on USB needs ?serial_port=PORT.",
    "UNSUPPORTED_BOARD_ERROR": "BrainFlow does not support it on this system. Use its LSL program.",
}


class BrainFlowDevice(Device):
    """Delivers BrainFlow's default preset, with the board's own stamps and counter."""

    def __init__(self, url: str) -> None:
        super().__init__(url)
        address = parse_address(url)
        if address.is_playback:
            _check_file(address)
            self.patience_s = math.inf  # to open it again would record the same signal twice
        board = self._layout = address.layout
        rows = board.rows(with_auxiliary=address.with_auxiliary)
        self._rows = [row.number for row in rows]
        self.channels, self.kinds = [row.name for row in rows], {row.name: row.kind for row in rows}
        self.unit, self.has_default_names = address.unit, board.has_default_labels
        self._board = _board_shim(address)
        with self._explaining("cannot be opened"):
            self._board.prepare_session()
        try:
            self._start(address)
        except BaseException:
            with suppress(BbciError):
                self.close()
            raise

    def read(self) -> DeviceData:
        with self._explaining("cannot be read"):
            if not self._board.get_board_data_count():
                return _NOTHING
            data, rows = self._board.get_board_data(), self._layout.description
        counter = data[rows["package_num_channel"]]
        if self._layout.name in ("ganglion", "ganglion_native"):  # it adds 100 unless it sends its motion too
            counter = np.where(counter > 100, counter - 100, counter)
        return DeviceData(data[self._rows].T, data[rows["timestamp_channel"]], counter)

    def close(self) -> None:
        with self._explaining("cannot be released"):
            self._board.release_session()  # which stops the stream too

    def _start(self, address: BoardAddress) -> None:
        for command in address.commands:
            with self._explaining(f"refuses the command {command!r}"):
                self._board.config_board(command)
        with self._explaining("does not start"):
            self.rate_hz = address.rate_hz or float(self._board.get_board_sampling_rate())
            self._board.start_stream(min(round(_BUFFER_S * self.rate_hz), _MOST_BUFFERED))

    @contextmanager
    def _explaining(self, what: str) -> Iterator[None]:
        library = brainflow.library()
        try:
            yield
        except library.BrainFlowError as error:
            code = library.BrainFlowExitCodes(error.exit_code).name
            if code in _MISTAKES:
                raise BbciError(f"{self.url} {what}. {_MISTAKES[code]} {_DETAILS}") from error
            raise Absent(
                f"{self.url} {what} ({code}). Switch the board on, check its port or address, "
                f"and close any other program that uses it. {_DETAILS}"
            ) from error


def _board_shim(address: BoardAddress) -> Any:
    library = brainflow.library()
    params = library.BrainFlowInputParams()
    vars(params).update(address.params)
    # When a BoardShim is collected it releases its board, even if a newer one has opened that since.
    lasting = type("LastingBoardShim", (library.BoardShim,), {"__del__": lambda self: None})
    return lasting(address.id, params)


def _check_file(address: BoardAddress) -> None:
    """BrainFlow skips the lines that do not fit the board, and so would only stay silent."""
    if "file" not in address.params:
        raise BbciError("brainflow://playback needs a file that BrainFlow has written. Add file=PATH.")
    path, wanted = Path(str(address.params["file"])), address.layout.description["num_rows"]
    try:
        with path.open("rb") as file:
            lines = file.read(_LONGEST_LINE).splitlines()
    except OSError as error:
        raise BbciError(f"Cannot play {path}: {error.strerror}. Check the path.") from error
    widths = [len(re.split(b"\t" if b"\t" in line else b",", line.rstrip(b"\t,"))) for line in lines]
    if wanted not in widths:
        raise BbciError(
            f"{path} has {max(widths, default=0)} columns, but {address.layout.name} has {wanted}. "
            "Give the master_board that BrainFlow recorded it from. 'bbci play' serves other formats."
        )
