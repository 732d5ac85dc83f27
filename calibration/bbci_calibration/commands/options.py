"""Options that this package's commands share."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from bbci_online.errors import BbciError

Bad = Annotated[str | None, Parameter(help="Leave these channels out, as in Fp1,T7.")]
Eyes = Annotated[Path | None, Parameter(help="An eye calibration: blinks and eye movements are subtracted.")]


def pair(flag: str, text: str | None, what: str, example: str) -> tuple[float, float] | None:
    """The two numbers that the user gave for `flag`. `what` and `example` go into the message if not."""
    if text is None:
        return None
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise BbciError(f"{flag} takes two {what} and a comma, as in {flag} {example}.") from None
    return first, second
