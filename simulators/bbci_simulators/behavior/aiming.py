"""Bringing a thing to a place by imagery, when the effect of every intention comes late."""

from collections import deque

from bbci_feedback.rules import Scene
from bbci_feedback.selection.basket import center_of
from bbci_feedback.selection.cursor import MIDDLE
from bbci_feedback.selection.mechanics import SelectionPhase
from bbci_simulators.behavior.body import Body
from bbci_simulators.behavior.error_perception import ErrorPerception

LAG_S = 0.9  # from a change of mind to the screen's answer, as the user has come to know it
HORIZON_S = 0.4  # a distance that takes this long or longer to cover calls for full effort
EFFORTS = 3  # how many degrees of effort a person can tell apart


class Aiming:
    """Reckons with the motion that earlier intentions have yet to cause, and so does not overshoot."""

    def __init__(self, body: Body) -> None:
        self._body = body
        self._errors = ErrorPerception(body)
        self._pushes: deque[tuple[float, float]] = deque()  # when each began, and its signed effort

    def choose(self, selection: Scene, field: int | None) -> None:
        """Go for a field of a cursor's or a basket's selection, or with None rest."""
        self._errors.see(selection, field)
        classes, x = selection["classes"], selection["x"]
        if field is None:
            self.push(classes, 0)
        elif selection["kind"] == "cursor":
            must_pass_middle = selection["phase"] == SelectionPhase.HOLD and abs(x) > MIDDLE
            self.push(classes, (1 if x < 0 else -1) if must_pass_middle else 2 * field - 1)
        elif len(classes) == selection["fields"] > 2:
            self._body.imagine(classes[field])
        elif field in (0, selection["fields"] - 1):  # the wall stops the ball
            self.push(classes, 1 if field else -1)
        elif selection["mode"] == "position":
            self.push(classes, center_of(field, selection["fields"]))
        elif selection["phase"] == SelectionPhase.MOVE:
            self.steer(classes, center_of(field, selection["fields"]) - x, selection["speed"])
        else:
            self.push(classes, center_of(field, selection["fields"]) / (selection["speed"] * 2 * LAG_S))

    def steer(self, classes: list[str], distance: float, speed: float) -> None:
        """Cover `distance` under rate control, where full effort gives `speed`."""
        self.push(classes, (distance / speed - self._pending_s()) / HORIZON_S)

    def push(self, classes: list[str], effort: float) -> None:
        """To the left if `effort` is negative; -1 and 1 are the most."""
        effort = round(EFFORTS * min(1.0, max(-1.0, effort))) / EFFORTS
        now_s = self._body.now_s
        if not self._pushes or effort != self._pushes[-1][1]:
            self._pushes.append((now_s, effort))
        while len(self._pushes) > 1 and self._pushes[1][0] < now_s - LAG_S:
            self._pushes.popleft()
        self._body.imagine(classes[-1 if effort > 0 else 0] if effort else None, abs(effort) or 1.0)

    def _pending_s(self) -> float:
        """The effort that has not shown yet, in seconds of full effort."""
        pending_s, until_s = 0.0, self._body.now_s
        for began_s, effort in reversed(self._pushes):
            from_s = max(began_s, self._body.now_s - LAG_S)
            pending_s += effort * (until_s - from_s)
            until_s = from_s
        return pending_s
