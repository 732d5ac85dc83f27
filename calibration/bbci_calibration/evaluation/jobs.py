"""Running many jobs on all cores or on a Dask cluster, so that none is done twice and none stops the rest."""

import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from hashlib import file_digest
from pathlib import Path
from typing import Any, NamedTuple

import joblib
from threadpoolctl import threadpool_limits

from bbci_calibration.progress import Progress, silent
from bbci_online import __version__, plugins
from bbci_online.errors import BbciError
from bbci_online.io.readers import files_of
from bbci_online.storage import replacing

Outcome = dict[str, Any]  # JSON; that of a job that failed holds only `error`

VERSION = 1  # of the files that keep outcomes
_CONNECT_S = 10


class EvaluationJob(NamedTuple):
    title: str
    depends_on: object  # all that decides the outcome: settings, and the `fingerprint` of files
    work: Callable[[], Outcome]


@dataclass(frozen=True, slots=True)
class Workers:
    """Where jobs run, and where their outcomes are kept.

    Parameters
    ----------
    jobs
        How many run at once. By default one on each core.
    dask
        The address of a Dask scheduler, to run on its cluster.
    cache
        A folder for outcomes. A job runs again only if its files, settings, plug-ins or the version differ.
    progress
        Is called with the share that is done, from 0 to 1, and the job that has just ended.
    """

    jobs: int | None = None
    dask: str | None = None
    cache: Path | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and not 1 <= self.jobs <= 1024:
            raise BbciError("--jobs must be from 1 to 1024.")

    def run(self, jobs: Sequence[EvaluationJob]) -> list[Outcome]:
        """The outcome of each job. Failures are not kept, so they are tried again.

        Parameters
        ----------
        jobs
            Each with its `title`, all that it `depends_on`, and its `work`, which returns JSON.
        """
        progress = self.progress or silent
        added = [
            fingerprint(Path(path)) for path in os.environ.get(plugins.VARIABLE, "").split(os.pathsep) if path
        ]
        keys = [joblib.hash((__version__, added, job.depends_on), hash_name="sha1") for job in jobs]
        outcomes = {index: kept for index, key in enumerate(keys) if (kept := self._recall(key))}
        waiting = [index for index in range(len(jobs)) if index not in outcomes]
        progress(
            len(outcomes) / len(jobs),
            f"{len(outcomes)} of {len(jobs)} done before" if outcomes else "Starting",
        )
        if waiting:
            with self._parallel(len(waiting)) as parallel:
                for index, outcome in parallel(joblib.delayed(_do)(at, jobs[at].work) for at in waiting):
                    outcomes[index] = outcome
                    self._keep(keys[index], outcome)
                    progress(len(outcomes) / len(jobs), jobs[index].title)
        return [outcomes[index] for index in range(len(jobs))]

    @contextmanager
    def _parallel(self, count: int) -> Iterator[joblib.Parallel]:
        with ExitStack() as stack:
            if self.dask:
                stack.enter_context(_client(self.dask))
                stack.enter_context(joblib.parallel_config(backend="dask"))
            at_once = self.jobs or -1 if self.dask else min(count, self.jobs or joblib.cpu_count())
            yield joblib.Parallel(at_once, return_as="generator_unordered", batch_size=1)

    def _recall(self, key: str) -> Outcome | None:
        if self.cache is None:
            return None
        try:
            kept = json.loads((self.cache / f"{key}.json").read_bytes())
            is_whole = kept["version"] == VERSION and kept["check"] == _check(kept["outcome"])
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return None
        return kept["outcome"] if is_whole else None

    def _keep(self, key: str, outcome: Outcome) -> None:
        if self.cache and "error" not in outcome:
            kept = {"version": VERSION, "check": _check(outcome), "outcome": outcome}
            with replacing(self.cache / f"{key}.json") as scratch:
                scratch.write_text(json.dumps(kept), encoding="utf-8")


def fingerprint(path: Path) -> str:
    """Stands for what a file holds, with all that are read with it, wherever they lie."""
    digests = []
    for part in files_of(path):
        try:
            with part.open("rb") as file:
                digests.append(file_digest(file, "sha256").hexdigest())
        except OSError:
            digests.append(f"no {part.name}")
    return "+".join(digests)


def failures(jobs: Sequence[EvaluationJob], outcomes: Sequence[Outcome]) -> list[str]:
    """What went wrong, each thing once. If nothing succeeded, the first failure is raised."""
    failed: dict[str, list[str]] = {}
    for job, outcome in zip(jobs, outcomes, strict=True):
        if "error" in outcome:
            failed.setdefault(outcome["error"], []).append(job.title)
    if all("error" in each for each in outcomes):
        raise BbciError(next(iter(failed)))
    problems = dict.fromkeys(problem for each in outcomes for problem in each.get("problems", ()))
    lost = (f"No result for {'; '.join(dict.fromkeys(titles))}. {error}" for error, titles in failed.items())
    return [*problems, *lost]


def _do(index: int, work: Callable[[], Outcome]) -> tuple[int, Outcome]:
    """Outcomes pass through JSON, so that a fresh one equals a kept one."""
    try:
        with threadpool_limits(1):  # sums split among threads would differ from machine to machine
            return index, json.loads(json.dumps(work(), allow_nan=False))
    except BbciError as error:
        return index, {"error": str(error)}
    except Exception as error:  # a foreign classifier may fail in any way
        text = " ".join(str(error).split())[:300].rstrip(".")
        return index, {"error": f"{type(error).__name__}: {text}. Check the method and its settings."}


def _check(outcome: Outcome) -> str:
    return str(joblib.hash(json.dumps(outcome)))


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise BbciError("--dask needs Dask. In the project's folder, run: pip install '.[dask]'") from error
    try:
        return Client(address, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise BbciError(
            f"No Dask scheduler answers at {address}. Start one, and give its address as tcp://HOST:PORT."
        ) from error
