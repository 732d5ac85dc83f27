"""Pinball by simulated users, beside flipping blindly, as in Tangermann et al. (2008).

    python benchmarks/pinball.py

Each row is three runs of 50 balls, with the demo's settings. A user's model is trained as in the demo.
"""

from collections.abc import Callable
from random import Random

import numpy as np

from bbci_feedback import Control, Driver, Inputs, find_game
from bbci_simulators import simulated_user
from bbci_simulators.demos import played, trained

SEEDS, SETTINGS, FRAME_S = range(3), {"trials": 50}, 0.04
BLIND: dict[str, Callable[[Random], float]] = {
    "random flips, one in 4 s": lambda random: random.choice((-2, 2)) * (random.random() < FRAME_S / 4),
    "either side, all the time": lambda random: random.choice((-2, 2)),
    "one side, all the time": lambda random: 2,
    "no flips": lambda random: 0,
}


def blindly(control: Callable[[Random], float], seed: int) -> dict:
    driver, random = Driver(find_game("pinball"), SETTINGS, seed=seed), Random(seed)
    while not driver.finished:
        driver.tick(Inputs((Control({"control": control(random)}, True),)), FRAME_S)
    return driver.result()


def by_user(profile: str, seed: int) -> dict:
    model = trained("pinball", profile, seed)
    return played("pinball", simulated_user(profile, seed), model, seed, settings=SETTINGS).result


def main() -> None:
    rows = {f"{name} user": [by_user(name, seed) for seed in SEEDS] for name in ("strong", "average", "none")}
    rows |= {name: [blindly(control, seed) for seed in SEEDS] for name, control in BLIND.items()}
    print("| who flips | balls returned | points | flips a ball |")
    print("| --- " * 4 + "|")
    for name, results in rows.items():
        returned, points, flips = (
            np.mean([each[key] for each in results]) for key in ("accuracy", "points", "flips")
        )
        print(f"| {name} | {returned:.0%} | {points:,.0f} | {flips / SETTINGS['trials']:.1f} |")


if __name__ == "__main__":
    main()
