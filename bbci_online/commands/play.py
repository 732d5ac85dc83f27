"""`bbci play`."""

import signal
import sys
from contextlib import suppress
from pathlib import Path

from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl.player import FilePlayer
from bbci_online.commands.options import Channels, Lan, MarkerStreams
from bbci_online.eeg.channels import naming
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.io.reading import open_recording

_SPEEDS = (0.1, 100.0)


def play(
    file: Path,
    /,
    *,
    stream: str | None = None,
    speed: float = 1.0,
    loop: bool = False,
    no_wait: bool = False,
    source: str | None = None,
    channels: Channels = None,
    markers: MarkerStreams = None,
    lan: Lan = False,
) -> None:
    """Serve a recording and its markers as LSL streams, in place of an amplifier.

    It starts when something reads the EEG, and ends after the last sample.

    Parameters
    ----------
    file
        Any recording that 'bbci info' describes.
    stream
        The name of the EEG stream; that of the markers is NAME-markers. By default the file's name.
    speed
        Times real time, from 0.1 to 100. Live feedback needs 1.
    loop
        Start again after the last sample, until Ctrl-C.
    no_wait
        Start at once, as an amplifier does, even though nothing reads the stream yet.
    source
        The name or number of the stream to play from an XDF file. By default the one of type EEG.
    """
    if not _SPEEDS[0] <= speed <= _SPEEDS[1]:
        raise BbciError(f"--speed takes a number from {_SPEEDS[0]:g} to {_SPEEDS[1]:g}.")
    if lan:
        lsl.use_lan()
    try:
        names = naming(channels) if channels else None
        contents = open_recording(file, stream=source, channels=names, markers=markers)
    except BbciError as error:
        raise BbciError(str(error).replace("with --stream", "with --source")) from error
    for warning in contents.warnings:
        _say(f"Warning: {warning}")
    name = (stream or "").strip() or file.stem
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    player = FilePlayer(contents, name, speed)
    with suppress(KeyboardInterrupt):
        _say(
            f"Serving {file} as the stream {name!r}: {len(contents.channels)} channels, "
            f"{contents.rate_hz:g} Hz, {contents.duration_s:.1f} s, {len(contents.markers)} markers."
        )
        if not no_wait:
            _say("Waiting for a reader, such as 'bbci run'.")
            player.wait_for_consumer()
        _say("Playing; Ctrl-C stops.")
        player.play()
        while loop:
            player.play()
        player.finish()
    _say(f"Sent {player.sent:,} samples.")


def _say(text: str) -> None:
    print(printable(text), file=sys.stderr)
