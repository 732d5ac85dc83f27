"""The console's only way to change the loop: requests to its control port."""

import asyncio
from collections.abc import Callable, Mapping
from time import perf_counter
from typing import Any

from bbci_online.errors import BbciError
from bbci_online.settings import Value
from bbci_session.console.listener import LoopListener

GESTURE_S = 0.8  # changes of one parameter that follow each other this closely are undone as one
_TIMEOUT_S = 2.0


class LoopControl:
    """Requests go one at a time, so that the last move of a slider is the one that stays."""

    def __init__(self, loop: LoopListener, may_change: Callable[[str], bool]) -> None:
        self._loop, self._may_change = loop, may_change
        self._turn = asyncio.Lock()
        self._history: list[dict[str, Value]] = []  # the values before each change
        self._model: object = None  # that the history belongs to
        self._changed_s = 0.0

    @property
    def can_undo(self) -> bool:
        return bool(self._history) and self._model == self._loop.traces.model

    async def ask(self, request: Mapping[str, Any]) -> dict[str, Value]:
        """Carry out a request, and return the parameters from before it."""
        if locked := [name for name in request.get("set", ()) if not self._may_change(name)]:
            raise BbciError(
                f"The session file locks {locked[0]}. Name it under 'adjustable' there to free it."
            )
        async with self._turn:
            before = self._loop.params
            answer = await asyncio.to_thread(self._loop.link.rig.request, request, _TIMEOUT_S)
            self._loop.confirm(answer["params"])
            return before

    async def tune(self, changes: Mapping[str, Value], *, is_gesture: bool = False) -> None:
        """Change parameters so that it can be undone. A gesture is the drag of a slider."""
        before = await self.ask({"set": changes})
        old = {name: before[name] for name in changes if name in before and before[name] != changes[name]}
        if not self.can_undo:
            self._history, self._model = [], self._loop.traces.model
        goes_on = is_gesture and perf_counter() - self._changed_s < GESTURE_S
        if old and not (goes_on and self._history and self._history[-1].keys() == old.keys()):
            self._history.append(old)
        self._changed_s = perf_counter() if is_gesture else 0.0

    async def undo(self) -> None:
        if self.can_undo:
            self._changed_s = 0.0
            await self.ask({"set": self._history.pop()})
