"""The closed loop in virtual time: the live loop's run and the window's driver, with no clock or socket."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from bbci_feedback.driver import DEFAULT_CLASSES, Driver
from bbci_feedback.game import Game, find_game
from bbci_feedback.rules import KEY, Control, Inputs, Scene, for_player
from bbci_online.arguments import check_type
from bbci_online.decoding.model import Model
from bbci_online.decoding.results import Decision, Result
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import channel
from bbci_online.eeg.markers import Marker
from bbci_online.eeg.recording import Recording
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.runtime.run import Run
from bbci_simulators.users.user import User

STREAM = "bbci-simulator"
LIMIT_S = 3600.0
RUN_OUT_S = 1.0  # recorded after the last frame, so that the last events have their signal


@dataclass(frozen=True, slots=True)
class RunOutcome:
    """How a run went."""

    result: dict[str, Any]  # the game's own
    finished: bool  # false if time ran out first
    seconds: float
    markers: list[tuple[float, str]]  # each with its time


class PlayerRun:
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
    """One run of a game, a frame at a time. Between frames, change `players[0].run` or `driver` at will.

    Parameters
    ----------
    game, users, models, settings, params, seed, record
        As for `play`.
    """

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
        people, decoders = _listed(users), _listed(models)
        if not isinstance(models, Sequence):
            decoders *= len(people)
        for user in people:
            check_type("A user", user, User, "what simulated_user() or recorded_user() gives")
        for model in decoders:
            _check_model(model, self.game)
        if len(decoders) != len(people) or not 1 <= len(people) <= self.game.max_players:
            raise BbciError(f"Give {self.game.name} 1 to {self.game.max_players} users, each with a model.")
        classes = [tuple(model.classes) if model else DEFAULT_CLASSES for model in decoders]
        self.driver = Driver(self.game, settings, classes[0], seed)
        for number, user in enumerate(people):
            if not user.begin(self.game.name, classes[number], number):
                raise BbciError(
                    f"The simulated user cannot play {self.game.name}. Load a plugin with a PLAYER."
                )
        self.frame_s: float = people[0].frame_s
        self.frames = 0
        self.markers: list[tuple[float, str]] = []
        self._scene: Scene | None = None
        self._keys: list[tuple[float, str]] = []
        with ExitStack() as stack:
            self.players = [
                PlayerRun(
                    user,
                    stack.enter_context(Run(model, Path(record) if record and not number else None, params)),
                )
                for number, (user, model) in enumerate(zip(people, decoders, strict=True))
            ]
            self._runs = stack.pop_all()
        self._announce()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._runs:
            for player in self.players:
                player.advance(self.time_s + RUN_OUT_S)
            self._announce()

    @property
    def seats(self) -> list[PlayerRun]:
        """The name of `players` in release 1.0.0."""
        return self.players

    @property
    def time_s(self) -> float:
        """Seconds of virtual time so far."""
        return self.frames * self.frame_s

    def tick(self) -> None:
        """Make a frame's EEG, decode it, move the game by the result, and show the users the scene."""
        self.frames += 1
        now_s, first = self.time_s, self.players[0]
        for player in self.players:
            player.advance(now_s)
        self._keys += first.user.body.pressed(first.start_s + now_s)
        pressed, self._keys = self._keys[:1], self._keys[1:]  # as the window does: one key a frame
        controls = tuple(player.control for player in self.players)
        inputs = Inputs(controls, tuple(first.decisions), tuple(key for _, key in pressed))
        first.decisions.clear()
        for label in self.driver.tick(inputs, self.frame_s):
            time_s = pressed[0][0] - first.start_s if pressed and label.startswith(KEY) else now_s
            self.markers.append((time_s, label))
            for number, player in enumerate(self.players):
                player.mark(label.removeprefix(for_player(number, "")), time_s)
        scene = self.driver.scene()
        if scene != self._scene:
            self._scene = scene
            first.run.scene(now_s, self.game.name, scene)
        for player in self.players:
            player.user.see(scene, player.start_s + now_s)

    def finish(self, limit_s: float = LIMIT_S) -> RunOutcome:
        """Go on until the game ends.

        Parameters
        ----------
        limit_s
            Give up when this many seconds of virtual time have passed in all.
        """
        while not self.driver.finished and self.time_s < limit_s:
            self.tick()
        return RunOutcome(self.driver.result(), self.driver.finished, self.time_s, self.markers)

    def _announce(self) -> None:
        driver = self.driver
        self.players[0].run.log(
            "feedback", game=self.game.name, settings=driver.params, result=driver.result()
        )


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _check_model(model: Model | None, game: Game) -> None:
    """A game that gets no output would wait, or run out its time, with no word of why."""
    if model is None and not game.needs_signal:
        return
    check_type(f"The model for {game.name}", model, Model, "a Model, as load_model() or train().model gives")
    outputs = {output.name: bool(output.trigger) for output in model.outputs} if model else {}
    if missing := game.missing_output(outputs):
        raise BbciError(
            f"{game.name} needs {missing}, but the model has only {', '.join(outputs)}. "
            "Train a model for it, or choose another feedback."
        )
    game.check_classes(list(model.classes) if model else [])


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
) -> RunOutcome:
    """Let users play one run, in virtual time.

    Parameters
    ----------
    game
        A name such as `cursor`, the path of a Python file, or a `Game`.
    users
        One for each player, as `simulated_user` or `recorded_user` gives them.
    models
        One for all players, or one for each.
    settings
        The game's, by name.
    params
        The loop's, by name, such as `{"integration": 8}`.
    seed
        Of the game's targets.
    record
        A new XDF file to write the first player's run to.
    limit_s
        Give up after this many seconds of virtual time.

    Returns
    -------
    RunOutcome
        The game's `result`, whether it `finished`, its `seconds`, and its `markers` with their times.
    """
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
    """Take a user through a calibration paradigm, in virtual time.

    Parameters
    ----------
    paradigm
        A name that `bbci calibrate` takes, such as `imagery`.
    user
        As `simulated_user` gives one.
    settings
        The paradigm's, by name.
    seed
        Of the order of the cues.
    record
        A new XDF file to write the run to.
    """
    blocks = []
    with ClosedLoop(paradigm, user, settings=settings, seed=seed, record=record) as loop:
        while not loop.driver.finished and loop.time_s < LIMIT_S:
            loop.tick()
            blocks.append(loop.players[0].block)
    blocks.append(loop.players[0].block)
    rate_hz = user.brain.rate_hz
    placed = (Marker(round(time_s * rate_hz), label) for time_s, label in loop.markers)
    markers = tuple(sorted(placed, key=lambda marker: marker.sample))
    return Recording(
        np.vstack(blocks), user.brain.channels, rate_hz, markers, name="the simulated calibration"
    )
