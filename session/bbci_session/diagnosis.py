"""What `bbci doctor` looks at. Each finding that is not in order says what to do."""

import shutil
import socket
from pathlib import Path
from secrets import token_hex
from typing import Literal, NamedTuple

import pygame

from bbci_feedback.window.display import has_display
from bbci_online.acquisition import lsl
from bbci_online.acquisition.lsl import discovery
from bbci_online.errors import BbciError
from bbci_online.network.control import Rig
from bbci_online.processes.ports import available
from bbci_online.runtime.status import LOW_DISK_BYTES
from bbci_online.storage import scratch_folder

HOUR_BYTES = 3600 * 1000 * (64 * 4 + 9)  # of 64 channels at 1000 Hz, each sample with its stamp
_ECHO_S = 5.0


class Diagnosis(NamedTuple):
    verdict: Literal["ok", "note", "problem"]  # with a note, a session can still run
    text: str


def liblsl() -> Diagnosis:
    """Load it, and let it find a stream of our own."""
    try:
        pylsl = lsl.library()
    except BbciError as error:
        return Diagnosis("problem", str(error))
    name = f"bbci-doctor-{token_hex(4)}"
    version = "{}.{}".format(*divmod(pylsl.library_version(), 100))
    try:
        _outlet = pylsl.StreamOutlet(pylsl.StreamInfo(name, "Test", 1, 1, "float32", name))
        is_found = bool(pylsl.resolve_byprop("name", name, timeout=_ECHO_S))
    except RuntimeError:
        is_found = False
    if is_found:
        return Diagnosis("ok", f"Version {version}; it looks {lsl.where_it_looks()}.")
    remedy = "Let the firewall pass ports 16571 to 16604, UDP and TCP, and check any lsl_api.cfg."
    return Diagnosis("problem", f"Version {version} cannot find its own test stream. {remedy}")


def amplifier() -> Diagnosis:
    try:
        stream = discovery.describe(discovery.choose_stream(discovery.find_streams(), None))
    except BbciError as error:
        return Diagnosis("note", str(error))
    return Diagnosis("ok", "{name!r} sends {channels} channels at {rate:g} Hz.".format(**stream))


def display() -> Diagnosis:
    if not has_display():
        return Diagnosis("note", "None, so the feedback runs unseen. For a participant, work on a desktop.")
    pygame.display.init()
    sizes = pygame.display.get_desktop_sizes()
    pygame.display.quit()
    text = "; ".join(
        f"display {number} is {width} × {height}" for number, (width, height) in enumerate(sizes)
    )
    advice = "" if len(sizes) > 1 else " A second one would keep the console out of the participant's sight."
    return Diagnosis("ok", f"{text.capitalize()}.{advice}")


def control_port(port: int) -> Diagnosis:
    try:
        available(socket.SOCK_DGRAM, port, "choose another with --port")
    except BbciError as taken:
        try:
            Rig.at(port).request({"get": True}, timeout_s=1.0)
        except BbciError:
            return Diagnosis("problem", str(taken))
        return Diagnosis(
            "note", f"A loop is running on UDP {port}. End it, or give a second one another --port."
        )
    return Diagnosis("ok", f"UDP {port} is free.")


def console_port(port: int) -> Diagnosis:
    try:
        available(socket.SOCK_STREAM, port, "choose another with --http-port")
    except BbciError as taken:
        return Diagnosis("note", str(taken))
    return Diagnosis("ok", f"TCP {port} is free.")


def disk(folder: Path) -> Diagnosis:
    """Of the place where `folder` is, or would be made."""
    place = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    try:
        with scratch_folder(place):
            free = shutil.disk_usage(place).free
    except OSError as error:
        return Diagnosis("problem", f"Cannot write in {place}: {error.strerror}. Record in another folder.")
    text = f"{free / 1e9:.1f} GB free in {place}: {free / HOUR_BYTES:.1f} hours of 64 channels at 1000 Hz."
    if free >= 4 * HOUR_BYTES:
        return Diagnosis("ok", text)
    return Diagnosis(
        "problem" if free < LOW_DISK_BYTES else "note", f"{text} Free some space, or record elsewhere."
    )
