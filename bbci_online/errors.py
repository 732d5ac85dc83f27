"""The one exception that users see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class BbciError(Exception):
    """Bad input or a bad situation. The message names the cause and the remedy."""


@contextmanager
def explained_by(warnings: Iterable[str]) -> Iterator[None]:
    """Add a reader's warnings to any `BbciError` raised inside, since they may be its cause."""
    try:
        yield
    except BbciError as error:
        if untold := [warning for warning in dict.fromkeys(warnings) if warning not in str(error)]:
            error.args = (" ".join([str(error), "This may be why:", *untold]),)
        raise


def unknown(what: str, name: object, known: Iterable[str]) -> BbciError:
    """The error for a name that does not exist, with the nearest that does."""
    names = list(known)
    shown = str(name)[:60]
    nearest = get_close_matches(shown, names, n=1) or get_close_matches(shown.lower(), names, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    choice = f"Choose from: {', '.join(names)}." if names else "There is none to choose from."
    return BbciError(f"Unknown {what} {shown!r}.{hint} {choice}")
