"""A simulated user in real time, who watches the scenes of a running loop."""

import sys
from time import perf_counter
from typing import Any

from bbci_feedback.driver import DEFAULT_CLASSES
from bbci_online.eeg.header import printable
from bbci_online.errors import BbciError
from bbci_online.network.link import Link
from bbci_simulators.live.amplifier import PACKET_S, SimulatedAmplifier
from bbci_simulators.users.user import User

NO_SCENE_S = 3.0  # a feedback that is there sends a scene about once a second


class LiveUser:
    """Plays whichever game appears on the loop's bus, and rests while there is none."""

    def __init__(self, user: User, amplifier: SimulatedAmplifier, link: Link, player_index: int = 0) -> None:
        self._user, self._amplifier, self._link, self._player_index = user, amplifier, link, player_index
        self._task: tuple[Any, ...] | None = None  # the run on screen
        self._seen_s = 0.0
        self._known = {None, "rest", *user.brain.imagery}  # or remarked on already

    def step(self) -> None:
        """Wait a moment for scenes, then send the EEG and the key presses that are due."""
        messages = self._link.receive(PACKET_S)
        now_s = self._amplifier.now_s
        ahead_s = now_s - perf_counter()  # of the link's clock
        for topic, body in messages:
            if topic == "scene" and self._link.status:
                self._see(body, self._link.status, min(self._link.own_time(body["time"]) + ahead_s, now_s))
                self._seen_s = now_s
        if self._task and now_s - self._seen_s > NO_SCENE_S:
            self._task = None
            self._user.leave()
        for time_s, key in self._user.body.pressed(now_s):
            self._link.send_key(key, time_s - ahead_s)
        self._amplifier.pump()

    def _see(self, shown: dict[str, Any], status: dict[str, Any], time_s: float) -> None:
        game = str(shown["game"])
        classes = tuple(status["model"]["classes"]) if status["model"] else DEFAULT_CLASSES
        if (task := (status["loop"], status["run"], game, classes)) != self._task:
            self._task = task
            can_play = self._user.begin(game, classes, self._player_index)
            _say(f"Playing {game}." if can_play else f"The simulated user does not know {game}, and rests.")
        try:
            self._user.see(shown["scene"], time_s)
        except (BbciError, LookupError, TypeError, ValueError) as error:  # the amplifier must go on
            self._user.leave()
            _say(f"The simulated user cannot follow {game}, and rests. {error}")
        if (imagery := self._user.body.imagery) not in self._known:
            self._known.add(imagery)
            _say(f"The user can imagine {', '.join(self._user.brain.imagery)}, and rests for {imagery!r}.")


def _say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)
