"""One participant's loop, as the screen sees it."""

from collections.abc import Iterable
from time import perf_counter
from typing import Any

from bbci_feedback.game import CONTINUOUS, Game
from bbci_feedback.rules import Control, Scene, for_player, notice
from bbci_feedback.window.display import Press
from bbci_online.decoding.results import Decision, Step
from bbci_online.errors import BbciError
from bbci_online.settings import Value
from bbci_online.wire.control import Rig
from bbci_online.wire.link import Link

STALE_S = 0.5  # an output that is this much overdue no longer counts
SCENE_AGAIN_S = 1.0  # an unchanged scene, for those who join late


class Seat:
    def __init__(self, rig: Rig, player: int) -> None:
        self.link = Link(rig, ("step", "decision", "key", "adjust"))
        self._prefix = for_player(player, "")
        self._step: Step | None = None
        self._shown: Step | None = None
        self._scene: Scene | None = None
        self._step_s = self._scene_s = 0.0

    def listen(self) -> tuple[list[Decision], list[Press], dict[str, Value]]:
        """Take the newest step. Returns decisions, keys pressed elsewhere, and the operator's changes."""
        decisions, presses, changes = [], [], {}
        for topic, body in self.link.receive():
            if topic == "step":
                self._step, self._step_s = body, perf_counter()
            elif topic == "decision":
                decisions.append(body)
            elif topic == "key":
                presses.append(Press(body["key"], self.link.own_time(body["time"])))
            elif topic == "adjust":
                changes.update(body)
        return decisions, presses, changes

    @property
    def model(self) -> dict[str, Any] | None:
        return self.link.status["model"] if self.link.status else None

    @property
    def control(self) -> Control:
        model, step = self.model, self._step
        if not model or not step or perf_counter() - self._step_s > STALE_S + model["step_s"]:
            return Control()
        names = [output["name"] for output in model["outputs"] if not output["triggered"]]
        if len(names) != len(step.control):  # a new model's steps come before the status that names it
            return Control()
        return Control(dict(zip(names, step.control, strict=True)), step.valid)

    def obstacle(self, game: Game) -> Scene | None:
        """Why the game cannot go on with this loop, if it is more than an invalid signal."""
        status, port = self.link.status, self.link.rig.port
        if status is None:
            return notice("Waiting for the loop", f"'bbci run' does not answer on port {port}.", warning=True)
        if status["stream"]["state"] != "receiving":
            return notice("Waiting for the amplifier", f"The loop on port {port} gets no EEG.", warning=True)
        if game.needs_signal and not status["model"]:
            return notice("Waiting for a model", f"The loop on port {port} only records.", warning=True)
        return None

    def check_model(self, game: Game) -> None:
        if not (game.needs_signal and self.model):
            return
        names = [output["name"] for output in self.model["outputs"]]
        is_continuous = not all(output["triggered"] for output in self.model["outputs"])
        for needed in game.outputs:
            if not (is_continuous if needed == CONTINUOUS else needed in names):
                what = "a continuous output" if needed == CONTINUOUS else f"the output {needed!r}"
                raise BbciError(
                    f"{game.name} needs {what}, but the model on port {self.link.rig.port} has only "
                    f"{', '.join(names)}. Run a model that was trained for it, or choose another feedback."
                )

    def shown(self, game: str, scene: Scene, markers: Iterable[tuple[str, float]], time_s: float) -> None:
        """Tell the loop of a frame that has reached the screen."""
        for label, stamp_s in markers:
            self.link.send_marker(label.removeprefix(self._prefix), stamp_s)
        if scene != self._scene or time_s - self._scene_s >= SCENE_AGAIN_S:
            self.link.send_scene(game, scene, time_s)
            self._scene, self._scene_s = scene, time_s
        if self._step and self._step is not self._shown:
            self.link.send_flip(self._step.step, time_s)
            self._shown = self._step
