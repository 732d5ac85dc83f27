"""Simulated and recorded users in the closed loop, in virtual time. It prints Markdown tables.

    python benchmarks/closed_loop.py [applications profiles bias shift speed] [--seeds 5] [--games ...]

The recorded users are S001 to S003 of the PhysioNet motor imagery data, in BBCI_DATA/physionet.

Each user plays as in `bbci demo NAME --fast`, with three baskets. A recorded one is spliced from a run of
left and right hand imagery that the model was not trained on. Its figure is the mean of three runs.
"""

import argparse
import os
import time
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

from threadpoolctl import threadpool_limits

from bbci_calibration.training import train
from bbci_online.decoding.model import Model
from bbci_online.io.reading import read_recording
from bbci_simulators import demos
from bbci_simulators.players import find_demo
from bbci_simulators.signal.person import PROFILES
from bbci_simulators.users.user import recorded_user, simulated_user
from bbci_simulators.virtual import play

PHYSIONET = Path(os.environ.get("BBCI_DATA", Path(__file__).parents[2] / "shared" / "data")) / "physionet"
PEOPLE, RUNS, CLASSES = ("S001", "S002", "S003"), (4, 8, 12), "left=T1,right=T2"
GAMES = ("cursor", "basket", "speller", "hexospell", "brainpong", "arm", "prediction", "p300")

Result = dict[str, Any]
Rows = Iterator[Sequence[str]]


def model_for(game: str, profile: str, seed: int) -> Model:
    """Games that calibrate and train alike share their models."""
    setups = {name: find_demo(name) for name in GAMES[: GAMES.index(game) + 1]}
    ways = {name: (setup.paradigm, setup.calibration, setup.training) for name, setup in setups.items()}
    return _trained(next(name for name in ways if ways[name] == ways[game]), profile, seed)


_trained = cache(demos.trained)


@cache
def recorded_folds(person: str) -> list[tuple[Model, Any]]:
    """Each run in turn is spliced, and the model learns from the other two."""
    runs = [read_recording(PHYSIONET / f"{person}R{run:02}.edf") for run in RUNS]
    return [(train([run for run in runs if run is not left], CLASSES).model, left) for left in runs]


def cursor(profile: str, seeds: range, *, trials: int, shift: float = 1.0, **params: Any) -> list[Result]:
    settings = {**find_demo("cursor").settings, "trials": trials}
    users = ((seed, simulated_user(profile, seed, shift=shift)) for seed in seeds)
    return [
        play(
            "cursor", user, model_for("cursor", profile, seed), settings=settings, params=params, seed=seed
        ).result
        for seed, user in users
    ]


def accuracy(results: list[Result]) -> float:
    return (
        100 * sum(result["hits"] for result in results) / max(1, sum(result["trials"] for result in results))
    )


def spread(values: list[float], digits: int = 1) -> str:
    return f"{fmean(values):.{digits}f} ({min(values):.{digits}f}-{max(values):.{digits}f})"


def figures(results: list[Result], *names: str) -> list[str]:
    rates = (spread([result[name] for result in results]) if name in results[0] else "" for name in names)
    return [f"{accuracy(results):.0f}", *rates]


def applications(seeds: range, games: Sequence[str]) -> Rows:
    """Each application as `bbci demo NAME --fast` plays it: mean, and range over runs."""
    rates = "bits_per_minute", "letters_per_minute"
    yield "application", "user", "hits %", "bits/min", "letters/min"
    for game in games:
        for profile in PROFILES:
            runs = [
                demos.played(game, simulated_user(profile, seed), model_for(game, profile, seed), seed).result
                for seed in seeds
            ]
            yield game, f"simulated, {profile}", *figures(runs, *rates)
        for person in PEOPLE if PHYSIONET.is_dir() and find_demo(game).paradigm == "imagery" else ():
            runs = [
                demos.played(game, recorded_user(left, CLASSES, seed), model, seed).result
                for seed, (model, left) in enumerate(recorded_folds(person))
            ]
            yield game, f"recorded, {person}", *figures(runs, *rates)


def profiles(seeds: range, games: Sequence[str]) -> Rows:
    """The accuracy that the default training reports on 60 trials."""
    yield "profile", "accuracy %"
    for profile in PROFILES:
        yield profile, spread([100 * model_for("cursor", profile, s).training["accuracy"] for s in seeds], 0)


def bias(seeds: range, games: Sequence[str]) -> Rows:
    """The strong user's cursor runs with a bias set on purpose."""
    yield "bias", "hits %", "bits/min"
    for value in (0.0, 0.5, 1.0, 1.5):
        yield f"{value:g}", *figures(cursor("strong", seeds, trials=25, bias=value), "bits_per_minute")


def shift(seeds: range, games: Sequence[str]) -> Rows:
    """Bits/min over 100 cursor trials, and how much of the shift's cost adapt=bias recovers."""
    yield "user", "no shift", "shift", "shift, adapt=bias", "recovered %"
    for profile in ("strong", "average"):
        without, shifted, adapted = (
            fmean(
                run["bits_per_minute"] for run in cursor(profile, seeds, trials=100, shift=size, adapt=adapt)
            )
            for size, adapt in ((0, "off"), (1, "off"), (1, "bias"))
        )
        recovered = 100 * (adapted - shifted) / (without - shifted)
        yield profile, f"{without:.1f}", f"{shifted:.1f}", f"{adapted:.1f}", f"{recovered:.0f}"


def speed(seeds: range, games: Sequence[str]) -> Rows:
    """The median over seeds."""
    yield "work", "CPU s", "wall s"
    model = model_for("cursor", "strong", 0)

    def generate() -> None:
        brain = simulated_user(channels=256, rate_hz=2000).brain
        for _ in range(1000):
            brain.read(20)

    works = {
        "a cursor run of 25 trials": lambda: demos.played("cursor", simulated_user(), model),
        "10 s of 256 channels at 2000 Hz, in packets of 10 ms": generate,
    }
    for name, work in works.items():
        times = []
        for _ in seeds:
            cpu_s, wall_s = time.process_time(), time.perf_counter()
            work()
            times.append((time.process_time() - cpu_s, time.perf_counter() - wall_s))
        yield name, *(f"{sorted(column)[len(column) // 2]:.2f}" for column in zip(*times, strict=True))


TABLES = {table.__name__: table for table in (applications, profiles, bias, shift, speed)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}; by default all")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--games", nargs="+", choices=GAMES, default=GAMES)
    options = parser.parse_args()
    if set(options.tables) - set(TABLES):
        parser.error(f"the tables are {', '.join(TABLES)}")
    for name in options.tables or TABLES:
        print(f"\n{TABLES[name].__doc__}\n")
        for number, row in enumerate(TABLES[name](range(options.seeds), options.games)):
            print(f"| {' | '.join(row)} |" + (f"\n|{' --- |' * len(row)}" if number == 0 else ""), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
