"""`bbci doctor`."""

from json import dumps
from pathlib import Path

from bbci_online.acquisition import lsl
from bbci_online.commands.options import Json, Lan, Port
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.session import checkup
from bbci_online.session.ports import DEFAULT_HTTP_PORT
from bbci_online.wire.control import DEFAULT_PORT


def doctor(
    folder: Path = Path(),
    /,
    *,
    port: Port = DEFAULT_PORT,
    http_port: int = DEFAULT_HTTP_PORT,
    lan: Lan = False,
    json: Json = False,
) -> None:
    """Check that this machine can run a session, and say what to do where it cannot.

    Parameters
    ----------
    folder
        Where the recordings are to go.
    http_port
        The console's port.
    """
    if lan:
        lsl.use_lan()
    findings = {"liblsl": checkup.liblsl()}
    if findings["liblsl"].verdict == "ok":
        findings["amplifier"] = checkup.amplifier()
    findings |= {
        "display": checkup.display(),
        "control port": checkup.control_port(port),
        "console port": checkup.console_port(http_port),
        "disk": checkup.disk(folder),
    }
    problems = [name for name, finding in findings.items() if finding.verdict == "problem"]
    if json:
        print(
            dumps({"ok": not problems, "checks": {name: each._asdict() for name, each in findings.items()}})
        )
    else:
        for name, (verdict, text) in findings.items():
            print(f"{verdict:<9}{name:<14}{printable(text)}")
    if problems:
        raise BbciError(f"Not ready ({', '.join(problems)}). {findings[problems[0]].text}")
