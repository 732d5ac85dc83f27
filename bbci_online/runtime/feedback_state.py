"""What the loop knows of the feedback that is attached to it."""

from collections.abc import Mapping
from typing import Any

from bbci_online.errors import BbciError
from bbci_online.network.messages import declarations_of
from bbci_online.settings import Setting, Value, checked

PREFIX = "feedback."
GONE_S = 3.0  # without an announcement


class FeedbackState:
    """The feedback declares its settings; the loop offers them as the parameters `feedback.NAME`."""

    def __init__(self) -> None:
        self.announcement: dict[str, Any] | None = None  # the last, even of a feedback that has gone
        self._declarations: dict[str, Setting] = {}
        self._heard_s = -GONE_S

    def hear(self, announcement: dict[str, Any], now_s: float) -> None:
        declarations = declarations_of(announcement["settings"])
        checked(declarations, announcement["values"])
        self._declarations = {PREFIX + name: setting for name, setting in declarations.items()}
        self.announcement = {name: announcement[name] for name in ("game", "settings", "values", "result")}
        self._heard_s = now_s - GONE_S if announcement.get("has_left") else now_s

    def is_attached(self, now_s: float) -> bool:
        return self.announcement is not None and now_s - self._heard_s < GONE_S

    def params(self, now_s: float) -> dict[str, Value]:
        values = self.announcement["values"] if self.announcement and self.is_attached(now_s) else {}
        return {PREFIX + name: value for name, value in values.items()}

    def check(self, changes: Mapping[str, object], now_s: float) -> dict[str, Value]:
        """The changes by the feedback's own names, if it would take them all."""
        if changes and not self.is_attached(now_s):
            raise BbciError("No feedback is attached, so it has no settings. Start one with 'bbci feedback'.")
        fitting = checked(self._declarations, changes, running=True)
        return {name.removeprefix(PREFIX): value for name, value in fitting.items()}

    def assume(self, changes: Mapping[str, Value]) -> None:
        """Until the feedback's next announcement confirms or corrects it."""
        if self.announcement:
            self.announcement = self.announcement | {"values": self.announcement["values"] | changes}
