"""Showing how far a long command has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[float, str], None]  # takes the share that is done, and what is being done


def silent(share: float, doing: str) -> None:
    """Show no progress."""


def part_of(progress: Progress, start: float, stop: float) -> Progress:
    """The progress of a step that fills the shares from `start` to `stop` of the whole."""
    return lambda share, doing: progress(start + (stop - start) * share, doing)


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """On standard error: a bar on a terminal, elsewhere lines that a program can follow (`42% Reading`)."""
    if not sys.stderr.isatty():
        yield lambda share, doing: print(f"{share:.0%} {doing}", file=sys.stderr, flush=True)
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, doing: bar.update(task, completed=share, description=escape(doing))
