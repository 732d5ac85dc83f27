"""The closed loop in virtual time: the live loop's run and the window's driver, with no clock or socket."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from bbci_feedback.driver import DEFAULT_CLASSES, Driver
from bbci_feedback.game import Game, find_game
from bbci_feedback.rules import KEY, Control, Inputs, Scene, for_player
from bbci_online.decoding.model import Model
from bbci_online.decoding.results import Decision, Result
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import channel
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.recording import Recording
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.runtime.run import Run
from bbci_simulators.user import User

STREAM = "bbci-simulator"
LIMIT_S = 3600.0
RUN_OUT_S = 1.0  # recorded after the last frame, so that the last events have their signal


@dataclass(frozen=True, slots=True)
class Outcome:
    """How a run went."""

    result: dict[str, Any]  # the game's own
    finished: bool  # false if time ran out first
    seconds: float
    markers: list[tuple[float, str]]  # each with its time


class Seat:
    """One user with their own run, as with an amplifier and a `bbci run` each."""

    def __init__(self, user: User, run: Run) -> None:
        self.user, self.run = user, run
        self.control = Control()
        self.decisions: list[Decision] = []  # that the game has not had yet
        self.block: Floats = np.empty(0)  # the newest EEG
        self._first = user.brain.samples
        self._outputs = [output.name for output in run.model.continuous] if run.model else []
        run.connect(Source(STREAM, tuple(map(channel, user.brain.channels)), user.brain.rate_hz))

    @property
    def start_s(self) -> float:
        """The run's time 0 on the user's clock."""
        return self._first / self.user.brain.rate_hz

    def advance(self, until_s: float) -> None:
        brain = self.user.brain
        indices = np.arange(brain.samples - self._first, round(until_s * brain.rate_hz))
        self.block = brain.read(len(indices))
        self._take(self.run.push(self.block, indices / brain.rate_hz))

    def mark(self, label: str, time_s: float) -> None:
        self._take(self.run.mark(label, time_s))

    def _take(self, results: Sequence[Result]) -> None:
        for result in results:
            if isinstance(result, Decision):
                self.decisions.append(result)
            else:
                self.control = Control(dict(zip(self._outputs, result.control, strict=True)), result.valid)


class ClosedLoop:
    """One run of a game, a frame at a time. Between frames, change `seats[0].run` or `driver` at will."""

    def __init__(
        self,
        game: str | Path | Game,
        users: User | Sequence[User],
        models: Model | Sequence[Model] | None = None,
        *,
        settings: Mapping[str, object] | None = None,
        params: Mapping[str, object] | None = None,
        seed: int = 0,
        record: Path | None = None,
    ) -> None:
        self.game = game if isinstance(game, Game) else find_game(game)
        players = [users] if isinstance(users, User) else list(users)
        decoders = list(models) if isinstance(models, Sequence) else [models] * len(players)
        if len(decoders) != len(players) or not 1 <= len(players) <= self.game.max_players:
            raise BbciError(f"Give {self.game.name} 1 to {self.game.max_players} users, each with a model.")
        classes = [tuple(model.classes) if model else DEFAULT_CLASSES for model in decoders]
        self.driver = Driver(self.game, settings, classes[0], seed)
        for number, user in enumerate(players):
            if not user.begin(self.game.name, classes[number], number):
                raise BbciError(
                    f"The simulated user cannot play {self.game.name}. Load a plugin with a PLAYER."
                )
        self.frame_s = players[0].frame_s
        self.frames = 0
        self.markers: list[tuple[float, str]] = []
        self._scene: Scene | None = None
        self._keys: list[tuple[float, str]] = []
        with ExitStack() as stack:
            self.seats = [
                Seat(user, stack.enter_context(Run(model, None if number else record, params)))
                for number, (user, model) in enumerate(zip(players, decoders, strict=True))
            ]
            self._runs = stack.pop_all()
        self._announce()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._runs:
            for seat in self.seats:
                seat.advance(self.time_s + RUN_OUT_S)
            self._announce()

    @property
    def time_s(self) -> float:
        return self.frames * self.frame_s

    def tick(self) -> None:
        """Make a frame's EEG, decode it, move the game by the result, and show the users the scene."""
        self.frames += 1
        now_s, first = self.time_s, self.seats[0]
        for seat in self.seats:
            seat.advance(now_s)
        self._keys += first.user.body.pressed(first.start_s + now_s)
        pressed, self._keys = self._keys[:1], self._keys[1:]  # as the window does: one key a frame
        controls = tuple(seat.control for seat in self.seats)
        inputs = Inputs(controls, tuple(first.decisions), tuple(key for _, key in pressed))
        first.decisions.clear()
        for label in self.driver.tick(inputs, self.frame_s):
            time_s = pressed[0][0] - first.start_s if pressed and label.startswith(KEY) else now_s
            self.markers.append((time_s, label))
            for number, seat in enumerate(self.seats):
                seat.mark(label.removeprefix(for_player(number, "")), time_s)
        scene = self.driver.scene()
        if scene != self._scene:
            self._scene = scene
            first.run.scene(now_s, self.game.name, scene)
        for seat in self.seats:
            seat.user.see(scene, seat.start_s + now_s)

    def finish(self, limit_s: float = LIMIT_S) -> Outcome:
        """Go on until the game ends, or until `limit_s`."""
        while not self.driver.finished and self.time_s < limit_s:
            self.tick()
        return Outcome(self.driver.result(), self.driver.finished, self.time_s, self.markers)

    def _announce(self) -> None:
        driver = self.driver
        self.seats[0].run.log("feedback", game=self.game.name, settings=driver.params, result=driver.result())


def play(
    game: str | Path | Game,
    users: User | Sequence[User],
    models: Model | Sequence[Model] | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    params: Mapping[str, object] | None = None,
    seed: int = 0,
    record: Path | None = None,
    limit_s: float = LIMIT_S,
) -> Outcome:
    """Let users play one run. `settings` are the game's, `params` the loop's; `record` is a new XDF file."""
    with ClosedLoop(game, users, models, settings=settings, params=params, seed=seed, record=record) as loop:
        return loop.finish(limit_s)


def calibrate(
    paradigm: str,
    user: User,
    *,
    settings: Mapping[str, object] | None = None,
    seed: int = 0,
    record: Path | None = None,
) -> Recording:
    """Take a user through a calibration paradigm."""
    blocks = []
    with ClosedLoop(paradigm, user, settings=settings, seed=seed, record=record) as loop:
        while not loop.driver.finished and loop.time_s < LIMIT_S:
            loop.tick()
            blocks.append(loop.seats[0].block)
    blocks.append(loop.seats[0].block)
    rate_hz = user.brain.rate_hz
    placed = (Marker(round(time_s * rate_hz), label) for time_s, label in loop.markers)
    markers = tuple(sorted(placed, key=lambda marker: marker.sample))
    return Recording(
        np.vstack(blocks), user.brain.channels, rate_hz, markers, name="the simulated calibration"
    )
