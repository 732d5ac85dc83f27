"""The way to pylsl, which keeps its traffic on this machine unless the user says otherwise."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bbci_online.errors import BbciError

# liblsl falls back to network-wide multicast if this fails to parse, so a test watches its packets.
LOOPBACK_CONFIG = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {127.0.0.1}
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
"""
_QUIET = "[log]\nlevel = -3\n"
_lan = False


def use_lan() -> None:
    """Let LSL look beyond this machine. It counts only before the first use of `library`."""
    global _lan
    _lan = True


@cache
def library() -> Any:
    """pylsl, configured."""
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError) as error:
        raise BbciError(
            "liblsl could not be loaded. Install it (conda install -c conda-forge liblsl, or a release from "
            "github.com/sccn/liblsl), and name the library in the variable PYLSL_LIB."
        ) from error
    if not own_configuration():
        _configure(pylsl, _QUIET if _lan else LOOPBACK_CONFIG + _QUIET)
    return pylsl


def _configure(pylsl: Any, content: str) -> None:
    try:
        pylsl.set_config_content(content)
    except NotImplementedError:  # liblsl before 1.17.7 takes only a file, which it reads at its first call
        with TemporaryDirectory() as folder:
            path = Path(folder, "lsl_api.cfg")
            path.write_text(content)
            os.environ["LSLAPICFG"] = str(path)
            pylsl.protocol_version()
            del os.environ["LSLAPICFG"]


def is_kept_to_loopback() -> bool:
    """Whether our own default holds: neither `--lan` nor a configuration of the user's."""
    return not (_lan or own_configuration())


def clock() -> Callable[[], float]:
    """LSL's clock on this machine, which is also that of the loop and its recordings."""
    local_clock: Callable[[], float] = library().local_clock
    return local_clock


def now() -> float:
    return clock()()


def own_configuration() -> Path | None:
    """The user's LSL configuration, where liblsl would find one."""
    places = [
        os.environ.get("LSLAPICFG", ""),
        "lsl_api.cfg",
        "~/lsl_api/lsl_api.cfg",
        "/etc/lsl_api/lsl_api.cfg",
    ]
    return next((path for place in places if (path := Path(os.path.expanduser(place))).is_file()), None)  # noqa: PTH111


def where_it_looks() -> str:
    """For the message that no stream was found."""
    if path := own_configuration():
        return f"where {path} says (without that file, --lan searches the local network)"
    return (
        "on the local network (--lan)" if _lan else "on this machine only (--lan searches the local network)"
    )
