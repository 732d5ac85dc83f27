from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import cache
from statistics import fmean

import pytest
from scipy.stats import binomtest

from bbci_calibration.training import train
from bbci_feedback.game import find_game
from bbci_online.decoding.results import Step
from bbci_online.errors import BbciError
from bbci_online.io.reading import read_recording
from bbci_online.network.control import Rig
from bbci_online.network.control_port import ControlPort
from bbci_online.network.datagrams import Inbox
from bbci_online.recording.journal import read_run
from bbci_online.runtime.replay import Replay
from bbci_simulators import demos
from bbci_simulators.users.calibration import simulated_calibration
from bbci_simulators.users.user import simulated_user
from bbci_simulators.virtual import ClosedLoop, calibrate, play

SMALL = {"channels": 16, "rate_hz": 100.0}
SEEDS = range(2)  # benchmarks/closed_loop.py takes more


@cache
def model(profile, seed):
    return train(simulated_calibration(profile, seed, **SMALL)).model


def cursor(profile, seed, **more):
    return demos.played("cursor", simulated_user(profile, seed, **SMALL), model(profile, seed), seed, **more)


@pytest.mark.parametrize(
    ("profile", "accuracy"), [("strong", 0.97), ("average", 0.85), ("weak", 0.65), ("none", 0.5)]
)
def test_the_profiles_calibrate_near_their_accuracy(profile, accuracy):
    assert fmean(model(profile, seed).training["accuracy"] for seed in SEEDS) == pytest.approx(
        accuracy, abs=0.06
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_strong_user_hits_nine_in_ten_at_twenty_bits_a_minute(seed):
    result = cursor("strong", seed).result
    assert result["hits"] >= 0.9 * result["trials"] == 0.9 * 25
    assert result["bits_per_minute"] >= 20


def test_the_user_without_control_stays_at_chance():
    results = [cursor("none", seed).result for seed in SEEDS]
    hits, decided = (
        sum(result["hits"] for result in results),
        sum(25 - result["timeouts"] for result in results),
    )
    assert decided > 25
    assert binomtest(hits, decided).pvalue > 0.05


def test_the_same_seed_gives_the_same_run():
    first, again, other = (cursor("average", seed, settings={"trials": 8}) for seed in (0, 0, 1))
    assert first == again
    assert first.markers != other.markers


def test_the_strong_user_can_use_position_control():
    assert cursor("strong", 0, settings={"mode": "position", "trials": 20}).result["hits"] >= 15


def test_the_user_steers_only_through_the_decoder():
    user = simulated_user("strong", 0, **SMALL)
    outcome = play("cursor", user, model("strong", 0), settings={"trials": 10}, params={"scale": -1})
    assert outcome.result["hits"] <= 1


def set_over_udp(run, changes):
    def serve(request):
        run.set(request["set"])
        return {"step": run.step, "params": run.params}

    with closing(Inbox("127.0.0.1", 0, purpose="a test", flag="")) as inbox, ThreadPoolExecutor() as client:
        asked = client.submit(Rig(inbox.port).set, changes)
        data, address = next(iter(inbox))
        inbox.answer(ControlPort(serve).answer(data), address)
        return asked.result()


def test_a_wrong_bias_lowers_the_hit_rate_and_correcting_it_over_udp_restores_it(tmp_path):
    user, path = simulated_user("strong", 0, **SMALL), tmp_path / "run.xdf"
    settings = {"trials": 80, "timeout_s": 6}
    with ClosedLoop(
        "cursor", user, model("strong", 0), settings=settings, params={"bias": 2}, record=path
    ) as loop:
        while loop.driver.result()["trials"] < 40:
            loop.tick()
        wrong = loop.driver.result()["hits"]
        step = set_over_udp(loop.players[0].run, {"bias": 0})
        corrected = loop.finish().result["hits"] - wrong

    assert wrong <= 26 and corrected >= 36
    steps = read_run(path).steps
    assert steps == [result for result in Replay(path) if isinstance(result, Step)]
    assert [found.control[0] - found.raw[0] for found in steps[step - 1 : step + 1]] == pytest.approx([2, 0])


def test_bias_adaptation_recovers_half_of_what_the_shift_costs():
    def bits_per_minute(shift, adapt):
        runs = (
            play(
                "cursor",
                simulated_user("average", seed, shift=shift, **SMALL),
                model("average", seed),
                settings={"trials": 70},
                params={"adapt": adapt},
                seed=seed,
            )
            for seed in SEEDS
        )
        return fmean(run.result["bits_per_minute"] for run in runs)

    unshifted, shifted, adapted = (
        bits_per_minute(0, "off"),
        bits_per_minute(1, "off"),
        bits_per_minute(1, "bias"),
    )
    assert shifted < 0.8 * unshifted
    assert adapted - shifted >= (unshifted - shifted) / 2


def test_two_players_each_steer_with_their_own_eeg():
    users = [simulated_user("strong", 0, **SMALL), simulated_user("none", 1, **SMALL)]
    models = [model("strong", 0), model("none", 1)]
    labels = [label for _, label in play("brainpong", users, models, settings={"balls": 24}).markers]
    assert labels.count("player1/miss") <= 2 < 5 <= labels.count("player2/miss")


def test_a_calibration_is_the_same_in_memory_and_in_its_file(tmp_path):
    path = tmp_path / "calibration.xdf"
    made = calibrate("imagery", simulated_user(**SMALL), settings={"trials": 2}, record=path)
    read = read_recording(path)
    assert (read.signal == made.signal).all()
    assert read.channels == made.channels
    assert [label for _, label in read.markers] == [label for _, label in made.markers]
    assert all(
        abs(one.sample - other.sample) <= 1 for one, other in zip(read.markers, made.markers, strict=True)
    )


def test_a_game_that_the_user_does_not_know_is_refused():
    game = replace(find_game("cursor"), name="chess")
    with pytest.raises(BbciError, match="cannot play chess"):
        play(game, simulated_user(**SMALL), model("strong", 0))
