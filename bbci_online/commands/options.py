"""Options that several commands share, described once."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

Port = Annotated[int, Parameter(help="The loop's control port.")]
Host = Annotated[str, Parameter(help="The loop's machine. Any but this one needs a key.")]
KeyFile = Annotated[Path | None, Parameter(help="The rig's key file, if BBCI_KEY does not name it.")]
Lan = Annotated[bool, Parameter(help="Let LSL reach the local network, not just this machine.")]
Json = Annotated[bool, Parameter(name="--json", help="Print one JSON object.")]
MarkerStreams = Annotated[
    list[str] | None,
    Parameter(
        name="--markers",
        consume_multiple=False,
        help="Take markers only from this stream or trigger channel of the file. Repeatable.",
    ),
]
Channels = Annotated[
    str | None, Parameter(help="Channel names: all in order (C3,Cz,C4), or some renamed (A1=C3,A2=Cz).")
]
