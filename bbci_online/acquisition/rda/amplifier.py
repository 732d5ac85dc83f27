"""BrainVision Recorder as an amplifier, through its Remote Data Access (RDA) server."""

import socket

import numpy as np

from bbci_online.acquisition import lsl
from bbci_online.acquisition.amplifier import Absent, Block, joined_blocks
from bbci_online.acquisition.least_delay import LeastDelay
from bbci_online.acquisition.rda.messages import Data, Message, RdaParser, Start
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.network.datagrams import resolved, split_address

DEFAULT_PORT = 51244  # float32; 51234 sends int16
CONNECT_S = 2.0
DEAD_S = 10.0  # of silence; TCP alone would not notice a pulled cable
_LONGEST_LOSS_S = 3600.0  # a greater leap of the block number is a restarted count
_RECEIVE_BYTES = 1 << 18


class RdaAmplifier:
    """RDA has no time stamps. Samples are stamped by counting, lost ones included.

    The block that arrived with the least delay ties that count to this machine's clock.
    """

    def __init__(self, url: str) -> None:
        host, port = split_address(url if url.count(":") > 1 else f"{url.rstrip('/')}:{DEFAULT_PORT}")
        self._url, self._now = url, lsl.clock()
        self._parser = RdaParser()
        try:
            self._socket = socket.create_connection((resolved(host), port), CONNECT_S)
        except OSError as error:
            raise Absent(
                f"No RDA server answers at {url} ({error.strerror or error}). "
                "Start BrainVision Recorder, and enable Remote Data Access in its preferences."
            ) from error
        self._heard_s = self._now()
        try:
            start = self._start()
            self.source = Source(url, start.channels, start.rate_hz)
        except BbciError:
            self.close()
            raise
        self._origin_s = self._heard_s  # the stamp of the first sample
        self._counted = 0  # samples, received or lost
        self._blocks = self._number = 0  # how many have come, and the number of the last
        self._delay = LeastDelay()
        self._held: Block | BbciError | None = None  # waits until the samples before it are delivered

    def read(self, wanted: int, timeout_s: float) -> Block:
        until_s = self._now() + timeout_s
        blocks: list[Block] = []
        while wanted > 0 and (block := self._next_block(until_s)) is not None:
            if blocks and (isinstance(block, BbciError) or block.follows_loss):
                self._held = block
                break
            if isinstance(block, BbciError):
                raise block
            blocks.append(block)
            wanted -= len(block.stamps)
        return joined_blocks(blocks, self.source)

    def clock_offset(self) -> float:
        return self._delay.offset_s

    def close(self) -> None:
        self._socket.close()

    def _start(self) -> Start:
        until_s = self._now() + CONNECT_S
        while (message := self._message(until_s)) is not None:
            if isinstance(message, Start):
                return message
        raise Absent(f"{self._url} is connected, but describes no channels. Start monitoring in Recorder.")

    def _next_block(self, until_s: float) -> Block | BbciError | None:
        if self._held is not None:
            held, self._held = self._held, None
            return held
        try:
            message = self._message(until_s)
        except BbciError as error:
            return error
        if isinstance(message, Data):
            return self._stamped(message)
        if message is not None:  # a stop, or a start that may describe other channels
            return Absent(f"{self._url} has stopped sending. Start monitoring in Recorder.")
        if self._now() - self._heard_s > DEAD_S:
            return Absent(f"{self._url} has been silent for {DEAD_S:g} s. Check Recorder and the cable.")
        return None

    def _message(self, until_s: float) -> Message | None:
        is_due = False
        while (message := self._parser.take()) is None and not is_due:
            left_s = until_s - self._now()
            is_due = left_s <= 0  # one more look, which does not wait
            self._socket.settimeout(max(left_s, 0.0))
            try:
                data = self._socket.recv(_RECEIVE_BYTES)
            except (TimeoutError, BlockingIOError):
                return None
            except OSError:
                data = b""
            if not data:
                raise Absent(f"{self._url} has closed the connection. Start BrainVision Recorder again.")
            self._heard_s = self._now()
            self._parser.feed(data)
        return message

    def _stamped(self, data: Data) -> Block:
        rate_hz, points = self.source.rate_hz, len(data.samples)
        if self._blocks == 0:
            self._origin_s, skipped = self._heard_s - (points - 1) / rate_hz, 0
        elif self._blocks == 1:  # the first block need not be numbered in line with those that follow
            skipped = 0
        else:
            skipped = (data.number - self._number - 1) % 2**32
        if skipped * points < _LONGEST_LOSS_S * rate_hz:
            self._counted += skipped * points
        first_s = self._origin_s + self._counted / rate_hz
        self._number, self._blocks, self._counted = data.number, self._blocks + 1, self._counted + points

        self._delay.arrived(first_s + (points - 1) / rate_hz, self._heard_s)
        markers = [(first_s + position / rate_hz, label) for position, label in data.markers]
        return Block(data.samples, first_s + np.arange(points) / rate_hz, markers, skipped > 0)
