"""Seeing whether a choice came out as it was meant."""

from contextlib import suppress

from bbci_feedback.rules import Scene
from bbci_feedback.selection.mechanics import SelectionPhase
from bbci_online.errors import BbciError
from bbci_simulators.behavior.body import Body
from bbci_simulators.signal.potentials import CORRECT, ERROR


class ErrorPerception:
    """Answers each shown choice once, and a wrong one with an error potential."""

    def __init__(self, body: Body) -> None:
        self._body = body
        self._meant: int | None = None

    def see(self, selection: Scene, field: int | None) -> None:
        """`field` is the one that the user means, for as long as the selection is open."""
        if selection["phase"] in (SelectionPhase.HOLD, SelectionPhase.MOVE):
            self._meant = field
        elif self._meant is not None and selection["choice"] is not None:
            with suppress(BbciError):  # a recorded user has no potentials, and plays on without
                self._body.evoke_waves(CORRECT if selection["choice"] == self._meant else ERROR)
            self._meant = None
