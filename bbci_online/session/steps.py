"""What each step of a session does.

A step is a generator that yields whenever it has to wait, and tells how it goes on its card.
Closing the generator stops the step.
"""

import json
import re
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bbci_online.acquisition import discovery
from bbci_online.errors import BbciError
from bbci_online.session.board import Card
from bbci_online.session.crew import Crew, options
from bbci_online.session.plan import EYES, Check, Replay, Train
from bbci_online.session.processes import Child
from bbci_online.session.quality import JUDGED_S, REMEDIES
from bbci_online.session.scope import Scope
from bbci_online.wire.link import Link

Work = Generator[None, None, None]

_PROGRESS = re.compile(r"(\d+)% (.*)")


def find_stream(crew: Crew, card: Card) -> Work:
    """List the streams until the loop receives the chosen one."""
    if card.chosen and card.chosen[0] != crew.stream:
        crew.connect(card.chosen[0])
    card.outcome = "Looking for the stream"
    while True:
        found = [
            discovery.describe(info) for info in discovery.find_streams() if not discovery.is_markers(info)
        ]
        names = [each["name"] for each in found]
        by_key = {each["source_id" if names.count(each["name"]) > 1 else "name"]: each for each in found}
        card.choices = {key: "{name} ({channels} ch, {host})".format(**each) for key, each in by_key.items()}
        yield
        stream = crew.status.get("stream", {})
        wanted = by_key.get(crew.stream, {}).get("name")
        if stream.get("state") == "receiving" and wanted in (None, stream["name"]):
            card.outcome = f"{stream['name']}: {len(stream['channels'])} channels at {stream['rate_hz']:g} Hz"
            card.chosen = [key for key in (crew.stream or stream["name"],) if key in card.choices]
            return
        card.outcome = "Choose a stream" if len(card.choices) > 1 else "Looking for the stream"


def check_signal(crew: Crew, card: Card, step: Check) -> Work:
    scope = Scope()
    card.outcome = "Listening; sit still"
    with Link(crew.rig, topics=("eeg",)) as link:
        while not (quality := scope.quality()):
            yield
            for topic, body in link.receive():
                if topic == "eeg":
                    scope.push(body)
                else:
                    scope.follow(body["stream"])
            if scope.rate_hz > 1 and not scope.names:
                raise BbciError("The stream has no EEG channel. Name its channels under 'amplifier'.")
            card.share = scope.samples / scope.rate_hz / JUDGED_S
    faults = quality.faults(scope.names)
    bad = sum(map(len, faults.values()))
    card.outcome = f"{len(scope.names) - bad} of {len(scope.names)} electrodes good"
    card.remarks = [f"{', '.join(names)}: {REMEDIES[fault]}." for fault, names in faults.items()]
    card.is_doubtful = bad > step.check


def train(crew: Crew, card: Card, step: Train) -> Work:
    folder = crew.folder
    if not card.chosen:
        raise BbciError("There is no recording to train on. Calibrate first, or tick one.")
    model = folder.next_file("model", ".bbci")
    eyes = [
        folder.path / each.file
        for each in folder.entries("calibration")
        if each.name == EYES and each.complete
    ]
    flags = {
        "out": model,
        "method": step.train,
        "paradigm": step.paradigm,
        "classes": step.classes,
        "window": step.window_ms,
        "lead": step.lead_ms,
        "false-alarms": step.false_alarms,
        "earlier": step.earlier,
        "eyes": eyes[-1:] if step.paradigm == "imagery" else None,
        "extend": crew.model if step.paradigm == "error" else None,
        "json": True,
    }
    card.outcome = "Reading"
    with _command(crew, "train", *(folder.path / name for name in card.chosen), *options(flags)) as child:
        while child.running:
            if progress := _PROGRESS.fullmatch(child.last_line):
                card.share, card.outcome = int(progress[1]) / 100, progress[2]
            yield
    result = json.loads(child.output)
    card.entry = folder.add(model, "model", result["method"], result)
    card.outcome, card.remarks = _verdict(result), [*result["warnings"], result["advice"]]
    card.is_doubtful = not (result["usable"] or step.even_at_chance)
    crew.adopt(model)


def replay(crew: Crew, card: Card, step: Replay) -> Work:
    if not card.chosen:
        raise BbciError("There is no run to replay. Run a feedback first.")
    card.outcome = f"Replaying {card.chosen[0]}"
    flags = {step.replay: True, "once": step.replay == "show" and not crew.console}  # nobody would close it
    with _command(crew, "replay", crew.folder.path / card.chosen[0], *options(flags)) as child:
        while child.running:
            yield
    card.outcome = f"{card.chosen[0]} {'replays exactly' if step.replay == 'verify' else 'was shown'}"


@contextmanager
def _command(crew: Crew, name: str, *words: str | Path) -> Iterator[Child]:
    """A child that must succeed, and that ends with the block."""
    child = crew.processes.start(name, *words, log=crew.folder.log(name))
    try:
        yield child
        child.check()
    finally:
        child.stop()


def _verdict(result: dict[str, Any]) -> str:
    low, high = result["interval"]
    return (
        f"{result['accuracy']:.0%} correct ({low:.0%} to {high:.0%}) for {' / '.join(result['classes'])}; "
        f"chance reaches {result['chance_bound']:.0%}"
    )
