"""Trying every combination of some live parameters in closed loop, with simulated users."""

from collections.abc import Mapping
from functools import lru_cache, partial

from bbci_calibration.evaluation.jobs import EvaluationJob, Outcome, Workers
from bbci_calibration.evaluation.result import Evaluation
from bbci_calibration.evaluation.sweeps import Grid, combinations, swept
from bbci_online.errors import BbciError
from bbci_online.settings import Value
from bbci_simulators.demos import trained
from bbci_simulators.players import find_demo
from bbci_simulators.users.user import simulated_user
from bbci_simulators.virtual import play

_trained = lru_cache(maxsize=8)(trained)


def simulated_sweep(game: str, grid: Grid, user: str, seeds: int, workers: Workers) -> Evaluation:
    """What `bbci_calibration.evaluation.simulated_sweep` does; its parameters are described there."""
    if not 1 <= seeds <= 1000:
        raise BbciError("--seeds must be from 1 to 1000.")
    points = combinations(grid)
    jobs = [
        EvaluationJob(f"seed {seed}", (game, user, seed, point), partial(_played, game, user, seed, point))
        for seed in range(seeds)
        for point in points
    ]
    note = (
        f"Closed loop, with {seeds} simulated users of the profile {user}. These are not results of people."
    )
    return swept(jobs, points, workers, note)


def _played(game: str, user: str, seed: int, params: Mapping[str, Value]) -> Outcome:
    """One closed-loop run of the game's demo, by the simulated user of this seed."""
    demo, model, player = find_demo(game), _trained(game, user, seed), simulated_user(user, seed, session=1)
    run = play(game, player, model, settings=demo.settings, params={**demo.params, **params}, seed=seed)
    return {name: run.result[name] for name in ("trials", "hits", "bits_per_minute")}
