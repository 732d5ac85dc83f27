"""A live user, watching the bus of a real loop."""

from contextlib import closing
from time import perf_counter

import pytest

from bbci_online.network.control import Rig
from bbci_online.network.link import Link
from bbci_simulators.live.amplifier import SimulatedAmplifier
from bbci_simulators.live.user import LiveUser
from bbci_simulators.users.user import simulated_user
from support.processes import free_port, stream_name, wait_for


def test_the_user_follows_one_game_after_another_and_its_keys_reach_the_feedback(bbci, capsys):
    user, rig = simulated_user(channels=8, rate_hz=100), Rig(free_port())
    with (
        closing(SimulatedAmplifier(user.brain, stream_name())) as amplifier,
        Link(rig, ("scene",)) as eyes,
        Link(rig, ("key",)) as screen,
    ):
        bbci.start("run", "--stream", amplifier.name, "--port", rig.port, "--no-record")
        live_user, keys, said = LiveUser(user, amplifier, eyes), [], []

        def show(game, scene, until):
            def frame():
                screen.send_scene(game, scene, perf_counter())
                live_user.step()
                keys.extend(body for topic, body in screen.receive() if topic == "key")
                said.extend(capsys.readouterr().err.splitlines())
                return until()

            wait_for(frame)

        show("imagery", {"cue": "foot"}, lambda: user.body.imagery == "foot")
        show("imagery", {"cue": "foot", "notice": {}}, lambda: user.body.imagery is None)
        show("imagery", {"cue": "tongue"}, lambda: "rests for 'tongue'" in said[-1])
        show("cursor", {"selection": "not what a cursor shows"}, lambda: "cannot follow cursor" in said[-1])
        show("chess", {}, lambda: "does not know chess" in said[-1])
        planned_s = perf_counter() + 0.2
        user.body.now_s = amplifier.now_s
        user.body.press("j", after_s=planned_s - perf_counter())
        show("chess", {}, lambda: keys)

        assert [key["key"] for key in keys] == ["j"]
        assert screen.own_time(keys[0]["time"]) == pytest.approx(planned_s, abs=0.1)
