"""One participant's loop, as the screen sees it."""

from collections.abc import Iterable
from time import perf_counter
from typing import Any

from bbci_feedback.game import Game
from bbci_feedback.rules import Control, Scene, for_player, outage
from bbci_feedback.window.display import Press
from bbci_online.decoding.results import Decision, Step
from bbci_online.errors import BbciError
from bbci_online.network.control import Rig
from bbci_online.network.link import Link
from bbci_online.settings import Value

STALE_S = 0.5  # an output that is this much overdue no longer counts
SCENE_AGAIN_S = 1.0  # an unchanged scene, for those who join late


class LoopConnection:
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
        """Why the game cannot go on with this loop."""
        status, port = self.link.status, self.link.rig.port
        if status is None:
            return outage(f"Waiting for the loop. 'bbci run' does not answer on port {port}.")
        if status["stream"]["state"] != "receiving":
            return outage(f"Waiting for the amplifier. The loop on port {port} gets no EEG.")
        if game.needs_signal and not status["model"]:
            return outage(f"Waiting for a model. The loop on port {port} only records.")
        if game.needs_signal and not self.control.valid:
            return outage(f"No usable signal from the loop on port {port}. The run waits until it is back.")
        return None

    def check_model(self, game: Game) -> None:
        outputs = (
            {output["name"]: output["triggered"] for output in self.model["outputs"]} if self.model else {}
        )
        if outputs and (missing := game.missing_output(outputs)):
            raise BbciError(
                f"{game.name} needs {missing}, but the model on port {self.link.rig.port} has only "
                f"{', '.join(outputs)}. Run a model that was trained for it, or choose another feedback."
            )
        if self.model:
            game.check_classes(list(self.model["classes"]))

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
