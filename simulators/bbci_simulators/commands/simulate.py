"""`bbci simulate`."""

import math
import signal
import sys
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from bbci_online.acquisition import lsl
from bbci_online.commands.options import Host, KeyFile, Lan, Port
from bbci_online.errors import BbciError
from bbci_online.network.control import DEFAULT_PORT, Rig
from bbci_online.processes.ports import LOOPBACK
from bbci_simulators.live.faults import FAULTS, find_faults

if TYPE_CHECKING:
    from bbci_simulators.users.user import User


def simulate(
    *,
    name: str = "bbci-simulator",
    user: str | None = None,
    seed: int = 0,
    session: int = 1,
    channels: str | None = None,
    rate: float | None = None,
    shift: float | None = None,
    recorded: Path | None = None,
    classes: str | None = None,
    skip: float = 0.0,
    fault: list[str] | None = None,
    player: Annotated[int, Parameter(name=("--player", "--seat"))] = 1,
    duration: float = math.inf,
    port: Port = DEFAULT_PORT,
    host: Host = LOOPBACK,
    key: KeyFile = None,
    lan: Lan = False,
) -> None:
    """Be an amplifier on LSL, with a user who follows the cues and plays the games of a running loop.

    Parameters
    ----------
    name
        Of the LSL stream.
    user
        strong (the default), average, weak, none, or typical, who is like real people.
    seed
        The same seed is the same person.
    session
        Another number gives other EEG of that person, as on another day.
    channels
        How many, 8 to 256 (default 32), or their names, as in C3,Cz,C4.
    rate
        Samples a second, 100 to 2000 (default 250).
    shift
        How much the rhythms change from calibration to feedback: 0 not at all, 1 (the default) as usual.
    recorded
        Splice the EEG from this recording of imagery or flashes. The model must not have learned from it.
    classes
        With --recorded: each class with its marker, as in left=T1,right=T2.
    skip
        With --recorded: leave out this many seconds at its start.
    fault
        Misbehave as a real amplifier can. Repeatable; 'list' describes them all.
    player
        Which player of a two-player game this is.
    duration
        Stop after this many seconds.
    """
    if "list" in (fault or ()):
        print("\n".join(f"{fault_name:<19}{FAULTS[fault_name].doc}" for fault_name in FAULTS))
        return
    find_faults(fault or ())
    if not (duration > 0 and name.strip() and player in (1, 2)):
        raise BbciError("Give a --duration above 0, a --name that is not empty, and a --player of 1 or 2.")
    rig = Rig.at(port, host, key)
    if recorded and any(value is not None for value in (user, channels, rate, shift)):
        raise BbciError("A --recorded user has no --user, --channels, --rate or --shift. Leave them out.")
    if not recorded and (classes or skip):
        raise BbciError("--classes and --skip describe a recording. Name one with --recorded.")
    if recorded:
        person = _recorded(recorded, classes, skip, seed)
    else:
        person = _simulated(user, seed, session, channels, rate, shift)
    if lan:
        lsl.use_lan()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        _serve(person, name, fault or [], rig, player, duration)


def _simulated(
    profile: str | None,
    seed: int,
    session: int,
    channels: str | None,
    rate_hz: float | None,
    shift: float | None,
) -> "User":
    from bbci_simulators.users.user import CHANNELS, RATE_HZ, simulated_user

    cap = str(CHANNELS) if channels is None else channels
    return simulated_user(
        profile or "strong",
        seed,
        channels=int(cap) if cap.isdecimal() else [name.strip() for name in cap.split(",")],
        rate_hz=RATE_HZ if rate_hz is None else rate_hz,
        session=session,
        shift=1.0 if shift is None else shift,
    )


def _recorded(path: Path, classes: str | None, skip_s: float, seed: int) -> "User":
    from bbci_online.io.reading import read_recording
    from bbci_simulators.users.user import recorded_user

    recording = read_recording(path)
    for warning in recording.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if not 0 <= skip_s < recording.duration_s:
        raise BbciError(f"{path} lasts {recording.duration_s:.0f} s. Give a --skip from 0 to less than that.")
    rest = recording.crop(round(skip_s * recording.rate_hz), len(recording.signal))
    return recorded_user(rest, classes, seed)


def _serve(user: "User", name: str, faults: list[str], rig: Rig, player: int, duration_s: float) -> None:
    from bbci_online.network.link import Link
    from bbci_simulators.live.amplifier import SimulatedAmplifier
    from bbci_simulators.live.user import LiveUser

    with Link(rig, ("scene",)) as link, closing(SimulatedAmplifier(user.brain, name, faults)) as amplifier:
        live_user = LiveUser(user, amplifier, link, player - 1)
        print(
            f"Serving {amplifier.name!r}: {len(user.brain.channels)} channels at {user.brain.rate_hz:g} Hz. "
            f"The user watches the loop on port {rig.port}. Ctrl-C ends it.",
            file=sys.stderr,
            flush=True,
        )
        while amplifier.now_s < duration_s:
            live_user.step()
