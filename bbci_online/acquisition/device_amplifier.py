"""Any `Device` as an amplifier: waiting, stamps, counted losses and faults are handled here, once."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import numpy as np

from bbci_online.acquisition import lsl
from bbci_online.acquisition.amplifier import Absent, Block, joined_blocks
from bbci_online.acquisition.device import Device, DeviceData
from bbci_online.acquisition.least_delay import LeastDelay
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import channel
from bbci_online.eeg.clock.counter import LiveCounter
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError

POLL_S = 0.001


class DeviceAmplifier:
    """Opens `url` with `open_device`. Its stamps are kept, and tied to our clock by the least delay."""

    def __init__(self, url: str, open_device: Callable[[str], Device]) -> None:
        self._url, self._now = url, lsl.clock()
        try:
            self._device = open_device(url)
        except Exception as error:
            raise self._explained(error) from error
        try:
            self.source = self._source()
        except Exception as error:
            self.close()
            raise self._explained(error) from error
        self._counter, self._delay = LiveCounter(self.source.rate_hz), LeastDelay()
        self._waiting: deque[Block] = deque()
        self._failure: BbciError | None = None  # waits until the samples before it are delivered
        self._heard_s = self._now()

    def read(self, wanted: int, timeout_s: float) -> Block:
        until_s = self._now() + timeout_s
        self._poll()
        while (
            sum(len(block.stamps) for block in self._waiting) < wanted
            and not self._failure
            and self._now() < until_s
        ):
            time.sleep(POLL_S)
            self._poll()
        if self._failure and not self._waiting:
            raise self._failure
        blocks: list[Block] = []
        while self._waiting and not (blocks and self._waiting[0].lost):
            blocks.append(self._waiting.popleft())
        return joined_blocks(blocks, self.source)

    def clock_offset(self) -> float:
        return self._delay.offset_s

    def warnings(self, *, is_renamed: bool) -> dict[str, str]:
        """What is doubted so far, by kind. `is_renamed`: the user has named channels."""
        found = {}
        if self._device.has_default_names and not is_renamed:
            eeg = ",".join(one.name for one in self.source.channels if one.kind == "eeg")
            found["names"] = (
                f"{self.source.title} does not know where its electrodes are, and is taken to have the "
                f"usual wiring: {eeg}. Confirm or correct that with --channels."
            )
        if not self._counter.is_believed:
            found["counter"] = (
                f"{self.source.title} has a counter that disagrees with its time stamps. "
                "From now on only the stamps tell of losses, so short ones may be hidden."
            )
        return found

    def close(self) -> None:
        with suppress(Exception):  # an amplifier that has gone may fail in any way, and the run must end well
            self._device.close()

    def _source(self) -> Source:
        device = self._device
        if isinstance(device.channels, str):
            raise TypeError("channels must be a list of names")
        channels = tuple(channel(name, device.kinds.get(name, ""), device.unit) for name in device.channels)
        return Source(self._url, channels, float(device.rate_hz), "float64")

    def _poll(self) -> None:
        if self._failure:
            return
        try:
            data = self._device.read()
            now_s = self._now()
            self._take(data if isinstance(data, DeviceData) else DeviceData(data), now_s)
        except Exception as error:
            self._failure = self._explained(error)
            return
        if now_s - self._heard_s > self._device.patience_s:
            self._failure = Absent(
                f"{self._url} has been silent for {self._device.patience_s:g} s, and is opened again. "
                "Check its battery, and its cable or radio link."
            )

    def _take(self, data: DeviceData, now_s: float) -> None:
        if data.samples is None or not np.size(data.samples):
            return
        samples = np.array(data.samples, float, order="C")  # a copy, since a driver may reuse its buffer
        count, width = len(samples), len(self.source.channels)
        if samples.shape != (count, width):
            raise ValueError(f"read gave the shape {samples.shape}, and not (samples, {width})")
        arrival = now_s - np.arange(count)[::-1] / self.source.rate_hz
        stamps = arrival if data.stamps is None else _column("stamps", data.stamps, count)
        losses: dict[int, int] = {}
        if data.counter is not None:
            counts = _column("counter", data.counter, count)
            losses = dict(self._counter.losses(counts, stamps))
            for row in losses:
                self._restamp_packet(stamps[row:], counts[row:])
        markers = [(int(row), str(label)) for row, label in data.markers]
        if any(not 0 <= row < count for row, _ in markers):
            raise ValueError(f"read gave a marker outside its {count} samples")
        self._heard_s = now_s
        if np.isfinite(stamps[-1]):
            self._delay.arrived(stamps.item(-1), now_s)
        for start, stop in pairwise(sorted({0, *losses, count})):
            within = [(stamps.item(row), label) for row, label in markers if start <= row < stop]
            self._waiting.append(
                Block(samples[start:stop], stamps[start:stop], within, lost=losses.get(start, 0))
            )

    def _restamp_packet(self, stamps: Floats, counts: Floats) -> None:
        """A driver may spread the stamps of the packet after a loss across that loss, as a Muse's does."""
        size = int(np.argmax(counts != counts[0])) or len(counts)
        stamps[:size] = stamps[size - 1] - np.arange(size)[::-1] / self.source.rate_hz

    def _explained(self, error: Exception) -> BbciError:
        if isinstance(error, BbciError):
            return error
        if isinstance(error, OSError):
            return Absent(f"{self._url} does not answer ({error}). Check that it is on and connected.")
        return BbciError(
            f"The driver of {self._url} failed ({type(error).__name__}: {error}). Mend its code."
        )


def _column(name: str, values: object, count: int) -> Floats:
    column = np.array(values, float)
    if column.shape != (count,):
        raise ValueError(f"read gave {count} samples, but {name} of the shape {column.shape}")
    return column
