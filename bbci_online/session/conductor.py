"""Leading through a session's steps, at the operator's word or unattended."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing

from bbci_online.errors import BbciError
from bbci_online.session import steps
from bbci_online.session.board import Board, Card, Order, Phase, State
from bbci_online.session.crew import Crew
from bbci_online.session.game_run import GameRun
from bbci_online.session.plan import EYES, Calibrate, Check, Feedback, Replay, Step, Train, Values

PATIENCE_S = 60.0  # that an unattended session waits for a signal
_TICK_S = 0.05


class Conductor:
    """Takes one step at a time. Without a `board` nobody attends, and the first failure ends the session."""

    def __init__(self, crew: Crew, board: Board | None, say: Callable[[str], None]) -> None:
        self._crew, self._board, self._say = crew, board, say
        self._steps: list[Step | None] = [None]  # the first finds the stream
        for step in crew.plan.steps:
            self._steps += [step] * (step.repeat if isinstance(step, Feedback) else 1)
        self._titles: Counter[str] = Counter()
        self.state = State(
            participant=crew.plan.participant,
            folder=crew.folder.path,
            cards=[self._card(step) for step in self._steps],
            is_automatic=board is None,
        )
        self._order: Order | None = Order(verb="start", step=0)
        self._heard_s = time.monotonic()
        self._offer()

    def lead(self) -> None:
        """Until the operator ends the session, or an unattended one has taken its last step."""
        state = self.state
        while self._board or state.next < len(self._steps):
            order, self._order = self._order, None
            state.is_automatic &= state.next < len(self._steps)
            if order is None and state.is_automatic:
                self._take(state.next)
            elif order is None:
                self._tick()
                self._check_console()
            elif order.verb == "end":
                return
            elif order.verb == "start":
                self._take(order.step, order.chosen)
            elif order.verb == "feedback":
                self._take(self._feedback_step(order.game))

    def _take(self, index: int, chosen: list[str] | None = None) -> None:
        old = self.state.cards[index]
        card = self.state.cards[index] = Card(
            kind=old.kind, title=old.title, phase=Phase.RUNNING, choices=old.choices, chosen=old.chosen
        )
        if chosen is not None:
            card.chosen = [name for name in card.choices if name in chosen]
        self.state.next = index
        self._say(f"{card.title} ...")
        try:
            card.phase = self._see_through(self._work(self._steps[index], card))
        except BbciError as error:
            card.phase, card.outcome = Phase.FAILED, str(error)
        card.share = None
        self._offer()
        if _is_past(card) and not card.is_doubtful:
            self.state.next = self._after(index)
        if card.phase is not Phase.DONE or card.is_doubtful:
            self.state.is_automatic = False
            if self._board is None:
                raise BbciError(" ".join([f"{card.title}: {card.outcome.rstrip('.')}.", *card.remarks]))
        self._say("\n  ".join([f"{card.title}, {card.phase}: {card.outcome}", *card.remarks]))

    def _after(self, index: int) -> int:
        """The next step that is not done. After a calibration, training is due again."""
        is_calibration = isinstance(self._steps[index], Calibrate)
        for later, card in enumerate(self.state.cards[index + 1 :], index + 1):
            if not _is_past(card) or (is_calibration and card.kind == "train"):
                return later
        return len(self._steps)

    def _see_through(self, work: steps.Work) -> Phase:
        with closing(work):
            for _ in work:
                self._tick()
                if self._order:
                    return Phase.STOPPED
        return Phase.DONE

    def _work(self, step: Step | None, card: Card) -> steps.Work:
        match step:
            case None:
                return steps.find_stream(self._crew, card)
            case Check():
                return steps.check_signal(self._crew, card, step)
            case Calibrate() | Feedback():
                return GameRun(self._crew, card, step).work()
            case Train():
                return steps.train(self._crew, card, step)
            case Replay():
                return steps.replay(self._crew, card, step)

    def _tick(self) -> None:
        time.sleep(_TICK_S)
        for command in self._crew.watch():
            self._say(f"'bbci {command}' crashed and was started again; see {self._crew.folder.log(command)}")
        if self._board is None:
            self._check_patience()
            return
        while not self._order and (order := self._board.take()):
            if order.verb == "automatic":
                self.state.is_automatic = True
            elif order.verb == "prepare":
                self._crew.folder.ledger.settings.setdefault(order.game, {}).update(order.settings)
            else:
                self._order = order
        self.state.settings = self._coming_settings()
        self._board.post(self.state)

    def _coming_settings(self) -> dict[str, Values]:
        """For each game, those of its next step, or else of its last, under what the operator has changed."""
        nearest_last = self._steps[: self.state.next] + self._steps[self.state.next :][::-1]
        listed = {step.feedback: step.settings for step in nearest_last if isinstance(step, Feedback)}
        tuned = self._crew.folder.ledger.settings
        return {game: listed.get(game, {}) | tuned.get(game, {}) for game in listed | tuned}

    def _check_console(self) -> None:
        """Only between steps, since a recording needs no console."""
        if (console := self._crew.console) and not console.running:
            raise BbciError(f"The console keeps ending ({console.last_line}). See {console.log}.")

    def _check_patience(self) -> None:
        status, running = self._crew.status, self.state.running
        if status.get("stream", {}).get("state") == "receiving" or (
            running and running.kind in ("train", "replay")
        ):
            self._heard_s = time.monotonic()
        elif time.monotonic() - self._heard_s > PATIENCE_S:
            cause = status.get("alarms", {}).get("stream", "Check the amplifier.")
            raise BbciError(f"No signal for {PATIENCE_S:g} s. {cause}")

    def _feedback_step(self, game: str) -> int:
        """The next step if it plays this game, or else a new one before it."""
        index = max(1, self.state.next)
        coming = [each for each in self._steps[index:] if _plays(each, game)]
        if not (coming and self._steps[index] is coming[0]):
            earlier = [each for each in self._steps[:index] if _plays(each, game)]
            self._steps.insert(index, (coming or earlier[-1:] or [Feedback(feedback=game)])[0])
            self.state.cards.insert(index, self._card(self._steps[index]))
        return index

    def _offer(self) -> None:
        """List the recordings that each step can work on, and choose the usual ones."""
        folder, calibrated = self._crew.folder, ""
        runs = folder.entries("feedback")
        for step, card in zip(self._steps, self.state.cards, strict=True):
            if isinstance(step, Calibrate) and step.calibrate != EYES:
                calibrated = step.calibrate
            elif isinstance(step, Train):
                alike = [each for each in folder.entries("calibration") if each.name == calibrated]
                entries = runs if step.paradigm == "error" else alike
                card.choices = {
                    each.file: each.file + ("" if each.complete else " (cut short)") for each in entries
                }
                card.chosen = [each.file for each in entries if each.complete]
            elif isinstance(step, Replay):
                card.choices = {each.file: each.file for each in runs}
                card.chosen = list(card.choices)[-1:]

    def _card(self, step: Step | None) -> Card:
        kind, title = ("stream", "Stream") if step is None else (type(step).__name__.lower(), step.title)
        self._titles[title] += 1
        return Card(kind=kind, title=title if self._titles[title] == 1 else f"{title} {self._titles[title]}")


def _is_past(card: Card) -> bool:
    """Stopping is the only end that free spelling has."""
    return card.phase is Phase.DONE or (card.phase is Phase.STOPPED and card.kind == "feedback")


def _plays(step: Step | None, game: str) -> bool:
    return isinstance(step, Feedback) and step.feedback == game
