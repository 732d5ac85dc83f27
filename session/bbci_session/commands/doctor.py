"""`bbci doctor`."""

from json import dumps
from pathlib import Path

from bbci_online.acquisition import lsl
from bbci_online.commands.options import Json, Lan, Port
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.network.control import DEFAULT_PORT
from bbci_online.processes.ports import DEFAULT_HTTP_PORT
from bbci_session import diagnosis


def doctor(
    folder: Path = Path(),
    /,
    *,
    port: Port = DEFAULT_PORT,
    http_port: int = DEFAULT_HTTP_PORT,
    photodiode: str | None = None,
    stream: str | None = None,
    fullscreen: bool = False,
    display: int = 0,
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
    photodiode
        The channel of a photodiode on the window's lower left corner. The screen then flashes for 12 s, to
        measure the delay from a marker to its light.
    stream
        With --photodiode: the amplifier, if there are several.
    fullscreen
        With --photodiode: flash on the whole screen, as in a session.
    display
        With --photodiode: the number of the participant's screen.
    """
    if not photodiode and (stream or fullscreen or display):
        raise BbciError(
            "--stream, --fullscreen and --display are for the timing test. Give --photodiode too."
        )
    if lan:
        lsl.use_lan()
    diagnoses = {"liblsl": diagnosis.liblsl()}
    if diagnoses["liblsl"].verdict == "ok":
        diagnoses["amplifier"] = diagnosis.amplifier()
    diagnoses |= {
        "display": diagnosis.display(),
        "control port": diagnosis.control_port(port),
        "console port": diagnosis.console_port(http_port),
        "disk": diagnosis.disk(folder),
    }
    if photodiode:
        from bbci_session.screen_timing import timing_test

        screen = {"fullscreen": fullscreen, "display": display}
        diagnoses["timing"] = timing_test(photodiode, {"stream": stream, "port": port, "lan": lan, **screen})
    problems = [name for name, found in diagnoses.items() if found.verdict == "problem"]
    if json:
        print(
            dumps(
                {"ok": not problems, "checks": {name: found._asdict() for name, found in diagnoses.items()}}
            )
        )
    else:
        for name, (verdict, text) in diagnoses.items():
            print(f"{verdict:<9}{name:<14}{printable(text)}")
    if problems:
        raise BbciError(f"Not ready ({', '.join(problems)}). {diagnoses[problems[0]].text}")
