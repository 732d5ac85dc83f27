"""Simulated users at basket and brainpong, with the games' own defaults."""

from functools import cache

import pytest
from scipy.stats import binomtest

from bbci_calibration.training import train
from bbci_simulators.users.calibration import simulated_calibration
from bbci_simulators.users.user import simulated_user
from bbci_simulators.virtual import play

SMALL = {"channels": 16, "rate_hz": 100.0}
SEEDS = range(3)


@cache
def model(profile, seed, classes=("left", "right")):
    return train(simulated_calibration(profile, seed, classes=classes, **SMALL)).model


def hits_and_trials(game, profile, seeds=SEEDS, *classes):
    runs = [
        play(game, simulated_user(profile, seed, **SMALL), model(profile, seed, *classes), seed=seed)
        for seed in seeds
    ]
    assert all(run.finished for run in runs)
    return sum(run.result["hits"] for run in runs), sum(run.result["trials"] for run in runs)


@pytest.mark.parametrize(("game", "share"), [("basket", 0.85), ("brainpong", 0.8)])
def test_the_strong_user_plays_well(game, share):
    hits, trials = hits_and_trials(game, "strong")
    assert hits >= share * trials


@pytest.mark.parametrize(("game", "chance"), [("basket", 1 / 3), ("brainpong", 0.3)])
def test_the_user_without_control_does_no_better_than_chance(game, chance):
    assert binomtest(*hits_and_trials(game, "none", range(2)), chance, alternative="greater").pvalue > 0.05


def test_three_classes_drive_three_baskets():
    hits, trials = hits_and_trials("basket", "strong", [0], ("left", "right", "foot"))
    assert hits >= 0.85 * trials
