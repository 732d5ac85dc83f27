"""A choice between two fields by a cursor (Dornhege 2006, section 4.2.2)."""

from dataclasses import dataclass

from bbci_feedback.motion import sideways, steered
from bbci_feedback.rules import Control
from bbci_feedback.selection.mechanics import Selection, Steering
from bbci_online.settings import setting

MIDDLE = 0.2  # half the width of the field that activates the cursor under position control


@dataclass(frozen=True)
class CursorSteering(Steering):
    speed: float = setting(
        1.3, "Of the cursor at a control of 1", unit="half widths/s", low=0.05, high=10, usual=(0.2, 3)
    )
    timeout_s: float = setting(10.0, "Time to reach a field", unit="s", low=0.5, high=600, usual=(2, 20))


class CursorSelection(Selection[CursorSteering]):
    kind = "cursor"

    def _hold(self, control: Control, dt_s: float, settings: CursorSteering) -> bool:
        """Under position control the cursor is never fixed: it has to pass the middle to become active."""
        is_time = super()._hold(control, dt_s, settings)
        if settings.mode == "rate":
            self.x = 0.0
            return is_time
        before = self.x
        self._steer(control, dt_s, settings)
        self.progress = max(0.0, self._phase_s - settings.hold_s) / settings.timeout_s
        return is_time and (abs(self.x) <= MIDDLE or before * self.x < 0 or self.progress >= 1)

    def _move(self, control: Control, dt_s: float, settings: CursorSteering) -> int | None:
        if self.progress >= 1:  # the middle was never reached
            return None
        self._steer(control, dt_s, settings)
        self.progress += dt_s / settings.timeout_s
        return int(self.x > 0) if abs(self.x) >= 1 else None

    def _steer(self, control: Control, dt_s: float, settings: CursorSteering) -> None:
        self.x = steered(self.x, sideways(control, self.classes), dt_s, settings.mode, settings.speed)
