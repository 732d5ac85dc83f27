"""A choice among several fields by a falling ball (Dornhege 2006, section 4.2.2)."""

from dataclasses import dataclass

from bbci_feedback.motion import sideways, steered
from bbci_feedback.rules import Control, Inputs, Scene
from bbci_feedback.selection.mechanics import Selection, Steering
from bbci_online.settings import setting

MAX_BASKETS = 6
DRIFT_S = 0.3  # how lazily the ball follows the leading class


@dataclass(frozen=True)
class BasketSteering(Steering):
    ball_speed: float = setting(
        0.25, "Sideways, at a control of 1", unit="half widths/s", low=0.02, high=10, usual=(0.1, 1.5)
    )
    fall_s: float = setting(3.0, "How long the ball falls", unit="s", low=0.5, high=60, usual=(1, 6))


class BasketSelection(Selection[BasketSteering]):
    """With as many classes as baskets, three or more, each class has a basket that draws the ball."""

    kind = "basket"
    _speed = BasketSteering().ball_speed  # as of the last tick

    def tick(self, inputs: Inputs, dt_s: float, settings: BasketSteering) -> list[str]:
        self._speed = settings.ball_speed
        return super().tick(inputs, dt_s, settings)

    def scene(self) -> Scene:
        return super().scene() | {"speed": self._speed}

    def _begin(self) -> None:
        super()._begin()
        self._evidence = dict.fromkeys(self.classes, 0.0)

    def _move(self, control: Control, dt_s: float, settings: BasketSteering) -> int | None:
        if self.fields == len(self.classes) > 2 and control.outputs.keys() >= self._evidence.keys():
            self._follow_leader(control, dt_s, settings)
        else:
            self.x = steered(
                self.x, sideways(control, self.classes), dt_s, settings.mode, settings.ball_speed
            )
        self.progress = min(1.0, self.progress + dt_s / settings.fall_s)
        return field_at(self.x, self.fields) if self.progress >= 1 else None

    def _follow_leader(self, control: Control, dt_s: float, settings: BasketSteering) -> None:
        """Rate control sums each class's output over the fall; position control takes the newest."""
        kept = settings.mode == "rate"
        for name in self.classes:
            self._evidence[name] = kept * self._evidence[name] + control.outputs[name] * dt_s
        leader = self.classes.index(max(self.classes, key=self._evidence.__getitem__))
        # The pull tightens as the ball nears the rim, so that it never lands in a basket on the way.
        lag_s = min(DRIFT_S, (1 - self.progress) * settings.fall_s)
        self.x += (center_of(leader, self.fields) - self.x) * dt_s / max(lag_s, dt_s, 1e-9)


def field_at(x: float, fields: int) -> int:
    return min(fields - 1, int((x + 1) / 2 * fields))


def center_of(field: int, fields: int) -> float:
    return (2 * field + 1) / fields - 1
