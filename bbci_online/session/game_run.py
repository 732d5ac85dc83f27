"""A recorded run with the participant's screen: a calibration, or feedback."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from bbci_online.errors import BbciError
from bbci_online.session.board import Card
from bbci_online.session.catalog import game_settings
from bbci_online.session.crew import Crew, feedback_words
from bbci_online.session.plan import Calibrate, Feedback, Values
from bbci_online.session.steps import Work


class GameRun:
    """A screen that crashes is started again, with its settings as last tuned, and the recording goes on."""

    def __init__(self, crew: Crew, card: Card, step: Calibrate | Feedback) -> None:
        self._crew, self._card, self._step = crew, card, step
        self._game = step.calibrate if isinstance(step, Calibrate) else step.feedback
        self._tuning = step.tuning if isinstance(step, Feedback) else None
        self._adapted_trials = 0

    def work(self) -> Work:
        crew, card, is_feedback = self._crew, self._card, isinstance(self._step, Feedback)
        if is_feedback and not crew.model:
            raise BbciError("There is no model yet. Calibrate and train first.")
        if crew.status.get("stream", {}).get("state") != "receiving":
            raise BbciError("No signal arrives, so there is nothing to record. Check the amplifier.")
        yield from dismiss_feedback(crew)
        record = crew.folder.next_file(self._game, ".xdf")
        crew.begin(record, self._tuning, decode=is_feedback)
        card.entry = crew.folder.add(record, "feedback" if is_feedback else "calibration", self._game)
        card.outcome = "Opening the screen"
        self._loop, self._settings = crew.loop.pid, self._step.settings
        declared = game_settings(self._game, is_paradigm=not is_feedback)
        if "save" in declared:  # a speller's text goes with its run
            self._settings = {"save": str(record.with_suffix(".txt"))} | self._settings
        crew.expect(
            self._game, {name: each.default for name, each in declared.items()} | self._tuned_settings()
        )
        self._screen = crew.processes.start(*self._words(), log=crew.folder.log("feedback"))
        try:
            while self._screen.running:
                self._follow()
                yield
            self._screen.check()
        finally:
            self._screen.stop()
            self._wind_up()
        card.is_doubtful = not card.entry.complete  # the window was closed

    def _tuned_settings(self) -> Values:
        return self._settings | self._crew.folder.ledger.settings.get(self._game, {})

    def _words(self) -> list[str]:
        crew = self._crew
        flags = {"port": crew.rig.port, "once": True, "json": True, **crew.plan.screen.model_dump()}
        return feedback_words(self._game, self._tuned_settings(), flags)

    def _follow(self) -> None:
        if self._crew.loop.pid != self._loop:
            raise BbciError("The loop crashed and was started again. The run is kept up to there; repeat it.")
        self._adapted_trials = self._crew.status.get("adapted_trials", 0)
        feedback = self._crew.status.get("feedback")
        if feedback and feedback["attached"]:
            self._screen.restart = True  # one that fails before it has shown anything would only fail again
            self._screen.words = self._words()
            self._tell(feedback["result"])
        if self._screen.restarts:
            self._card.remarks = [f"The screen crashed and began again ({self._screen.restarts}×)."]

    def _tell(self, result: Mapping[str, Any]) -> None:
        self._card.outcome = score_text(result) or "Running"
        self._card.share = result["trials"] / result["total"] if result.get("total") else None

    def _wind_up(self) -> None:
        crew, entry = self._crew, self._card.entry
        assert entry
        with suppress(ValueError):  # a screen that crashed has no result
            entry.result = json.loads(self._screen.output)
            entry.complete = entry.result["finished"]
            self._card.outcome = score_text(entry.result) or "Done"
        crew.folder.save()
        if crew.loop.pid != self._loop or not crew.loop.running:
            return
        if self._adapted_trials:
            crew.model = crew.folder.next_file("adapted", ".bbci")
            crew.rig.request({"save": str(crew.model)})
            crew.folder.add(crew.model, "model", "adapted", {"adapted_trials": self._adapted_trials})
            self._card.remarks.append(f"The next run starts from {crew.model.name}.")
        crew.rest(self._tuning)


def dismiss_feedback(crew: Crew) -> Work:
    """Stop a feedback that is still attached, and wait until the loop has seen it go."""
    while (crew.status.get("feedback") or {}).get("attached"):
        with suppress(BbciError):  # it has just left
            crew.rig.set({"feedback.stopped": True})
        yield


def score_text(result: Mapping[str, Any]) -> str:
    """The figures of a game's result that an operator watches, in one line."""
    parts = []
    if "hits" in result and "trials" in result:
        parts.append(f"{result['hits']} of {result['trials']} hits")
    elif "trials" in result:
        parts.append(
            f"{result['trials']} of {result['total']} trials"
            if "total" in result
            else f"{result['trials']} trials"
        )
    for name, unit in (("bits_per_minute", "bits/min"), ("letters_per_minute", "letters/min")):
        if isinstance(result.get(name), int | float):
            parts.append(f"{result[name]:.1f} {unit}")
    return ", ".join(parts)
