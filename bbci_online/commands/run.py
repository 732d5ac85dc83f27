"""`bbci run`."""

import math
import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from bbci_online.acquisition import lsl
from bbci_online.commands.options import Channels, KeyFile, Lan
from bbci_online.eeg.channels import naming
from bbci_online.errors import BbciError
from bbci_online.network.control import DEFAULT_PORT
from bbci_online.network.datagrams import resolved
from bbci_online.network.keys import find_key
from bbci_online.processes.ports import LOOPBACK
from bbci_online.runtime.acquiring import StreamChoice
from bbci_online.runtime.live import LiveOptions, run_live
from bbci_online.settings import assignments
from bbci_online.storage import unused


def run(
    model: Path | None = None,
    /,
    *,
    stream: str | None = None,
    record: Path | None = None,
    no_record: bool = False,
    port: int = DEFAULT_PORT,
    send: list[str] | None = None,
    duration: float = math.inf,
    params: Annotated[list[str] | None, Parameter(name="--set")] = None,
    markers: list[str] | None = None,
    channels: Channels = None,
    wait: float = 15.0,
    lan: Lan = False,
    host: str = LOOPBACK,
    key: KeyFile = None,
) -> None:
    """Decode a live stream and record it, until Ctrl-C.

    Parameters
    ----------
    model
        From 'bbci train'. Without one, the stream is only recorded.
    stream
        The name or source id of an LSL stream, rda://HOST:PORT, or brainflow://BOARD?OPTION=VALUE.
        By default the only LSL stream of type EEG.
    record
        The new XDF file. By default one in recordings/, named by date and time.
    no_record
        Record nothing, as for a signal check.
    port
        The control port, by which feedback, console and 'bbci set' find this loop.
    send
        Also send the outputs to udp://HOST:PORT, osc://HOST:PORT, pyff://HOST:PORT or lsl://NAME.
        Repeatable.
    duration
        Stop this many seconds after connecting.
    params
        Start with NAME=VALUE, such as bias=0.2. Repeatable.
    markers
        Take markers from udp://HOST:PORT too, or from just the LSL stream of this name or source id
        instead of all. Repeatable.
    wait
        Seconds to wait for the stream at the start; inf waits for good.
    host
        The address on which to serve the control port and the bus. Any but loopback needs a key.
    """
    if not (duration > 0 and wait >= 0):
        raise BbciError("--duration and --wait take a positive number of seconds.")
    if not 0 < port < 65536:
        raise BbciError(f"{port} is no port. Choose one from 1 to 65535.")
    if record and no_record:
        raise BbciError("--record and --no-record contradict each other. Give one of them.")
    if not record and not no_record:
        record = unused(Path("recordings", f"run-{datetime.now():%Y-%m-%d-%H%M%S}.xdf"))
    if lan:
        lsl.use_lan()
    choice = StreamChoice(stream, naming(channels) if channels else None)
    options = LiveOptions(
        model=model,
        record=record,
        stream=choice,
        host=resolved(host),
        port=port,
        key=find_key(key, host),
        params=assignments(params or ()),
        send=send or (),
        markers=markers or (),
        wait_s=wait,
        duration_s=duration,
    )
    last = run_live(options)
    if last.record and last.timeline.samples:
        print(
            f"Recorded {last.timeline.samples / last.timeline.rate_hz:.1f} s to {last.record}",
            file=sys.stderr,
        )
    elif last.record:
        print(
            f"{'Connected, no samples' if last.source else 'No stream'}: nothing was recorded.",
            file=sys.stderr,
        )
