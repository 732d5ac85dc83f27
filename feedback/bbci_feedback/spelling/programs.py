"""Running the system's own programs beside the frame loop."""

import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from bbci_online.errors import BbciError

_TIMEOUT_S = 120.0


class Background:
    """Does jobs one after the other in a thread, so that none costs a frame. The process ends after the last.

    A job that fails is reported after `complaint`, and the next is tried all the same.
    """

    def __init__(self, complaint: str) -> None:
        self._complaint = complaint
        self._thread = ThreadPoolExecutor(1)

    def do(self, job: Callable[[], None]) -> None:
        self._thread.submit(job).add_done_callback(self._report)

    def wait(self) -> None:
        """Until all jobs so far are done."""
        self._thread.submit(int).result()

    def _report(self, job: Future[None]) -> None:
        if error := job.exception():
            print(f"{self._complaint}: {error}", file=sys.stderr)


def run(command: Sequence[str], text: str = "") -> None:
    """Run a program with `text` as its input. So the text is no part of a command, and no shell sees it."""
    done = subprocess.run(command, input=text.encode(), capture_output=True, timeout=_TIMEOUT_S, check=False)
    if done.returncode:
        raise BbciError(f"{command[0]} failed. {done.stderr.decode(errors='replace').strip()[:200]}")
