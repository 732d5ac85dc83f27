"""`bbci demo`."""

import math
import os
import shlex
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from bbci_feedback.driver import Driver, declarations
from bbci_feedback.game import named_game
from bbci_online.commands.options import Json
from bbci_online.decoding.model import Model
from bbci_online.decoding.model_file import save_model
from bbci_online.decoding.shaping import Tuning
from bbci_online.errors import BbciError
from bbci_online.processes.browser import open_page
from bbci_online.settings import Value, assignments, checked, declared
from bbci_online.storage import unused
from bbci_simulators.demos.live import LiveDemo
from bbci_simulators.players import find_demo

if TYPE_CHECKING:
    from bbci_simulators.demos.participants import Participant

CALIBRATION, MODEL, FEEDBACK, TYPED = "calibration.xdf", "model.bbci", "feedback.xdf", "typed.txt"
LIVE_S = 100.0  # the longest that live feedback lasts, unless --set has changed the run


@dataclass(frozen=True, slots=True)
class DemoPlan:
    """One demo, checked."""

    game: str
    participant: "Participant"
    folder: Path
    settings: dict[str, Value]
    params: dict[str, Value]
    generic: Model | None  # in place of a calibration


def demo(
    feedback: str = "cursor",
    /,
    *,
    user: str | None = None,
    seed: int = 0,
    out: Path | None = None,
    fast: bool = False,
    changes: Annotated[list[str] | None, Parameter(name="--set")] = None,
    recorded: Annotated[list[Path] | None, Parameter(consume_multiple=True)] = None,
    classes: str | None = None,
    no_calibration: bool = False,
    no_console: bool = False,
    json: Json = False,
) -> None:
    """Calibrate a simulated user, train a model, and let the user play.

    Parameters
    ----------
    feedback
        cursor, basket, speller, hexospell, brainpong, pinball, arm, prediction, p300, ssvep, workload or
        neurofeedback.
    user
        strong (the default), average, weak, none, or typical, who is like real people.
    seed
        The same seed is the same person, with the same targets.
    out
        The folder for calibration.xdf, model.bbci and feedback.xdf. By default a new one in recordings/.
    fast
        Play in virtual time, in one process and with no window.
    changes
        NAME=VALUE: a setting of the feedback (trials=10) or a parameter of the loop (bias=0.5). Repeatable.
    recorded
        Real recordings, of imagery or for p300 of flashes: the user is spliced from the last, and the model
        learns from the others. A single one is cut in two.
    classes
        With --recorded: each class with its marker, as in left=T1,right=T2.
    no_calibration
        Start from a generic model. One for imagery learns during the feedback.
    no_console
        Do not open the operator's console.
    """
    settings, params = _settings(feedback, assignments(changes or ()), is_live=not fast)
    participant = _participant(feedback, user, seed, recorded, classes)
    generic = _generic(feedback, participant, classes) if no_calibration else None
    folder = _claimed(out) if out else _new_folder()
    plan = DemoPlan(feedback, participant, folder, settings, params, generic)
    try:
        if fast:
            accuracy, result = _virtual(plan)
        else:
            accuracy, result = _live(plan, math.inf if changes else LIVE_S, has_console=not no_console)
    except KeyboardInterrupt:
        _say(f"\nStopped. What was recorded is in {folder}.")
        raise
    if not result["finished"]:
        _say("The run was cut short; the result is that of its part.")
    facts = {
        "feedback": feedback,
        "user": "recorded" if recorded else user or "strong",
        "seed": seed,
        "calibration_accuracy": accuracy,
        "out": str(folder),
    }
    print(dumps(result | facts) if json else _described(plan, result))


def _settings(
    game: str, changes: dict[str, Value], *, is_live: bool
) -> tuple[dict[str, Value], dict[str, Value]]:
    """The feedback's settings and the loop's parameters."""
    setup, own = find_demo(game), declarations(named_game(game))
    settings = {**setup.settings, **(setup.live if is_live else {})}
    params = dict(setup.params)
    for name, value in changes.items():
        kind = name.rpartition(".")[2]  # a parameter may carry the name of its output
        fitting = checked(declared(Tuning) | own, {kind: value})[kind]
        (settings if kind in own else params)[name] = fitting
    Driver(named_game(game), settings)  # refuses what only the rules can judge
    return settings, params


def _new_folder() -> Path:
    while True:
        with suppress(FileExistsError):  # another demo was quicker
            folder = unused(_claimed(Path("recordings"), ()) / "demo")
            folder.mkdir()
            return folder


def _claimed(folder: Path, names: tuple[str, ...] = (CALIBRATION, MODEL, FEEDBACK)) -> Path:
    for path in (folder / name for name in names):
        if path.exists():
            raise BbciError(f"{path} exists, and is never overwritten. Name another folder with --out.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BbciError(
            f"Cannot make the folder {folder}: {error.strerror}. Name another with --out."
        ) from error
    return folder


def _participant(
    game: str, profile: str | None, seed: int, recorded: list[Path] | None, classes: str | None
) -> "Participant":
    from bbci_simulators.demos.participants import RecordedParticipant, SimulatedParticipant  # slow to import

    if recorded and profile:
        raise BbciError("--user and --recorded each say who plays. Give one of them.")
    if classes and not recorded:
        raise BbciError("--classes describes a recording. Name one with --recorded.")
    return (
        RecordedParticipant.of(game, recorded, classes, seed)
        if recorded
        else SimulatedParticipant(profile or "strong", seed)
    )


def _generic(game: str, participant: "Participant", classes: str | None) -> Model:
    from bbci_calibration.training.generic import generic_model

    setup = find_demo(game)
    if setup.paradigm != "imagery" and not setup.generic_classes:
        raise BbciError(f"{game} needs a calibration. Try cursor or ssvep.")
    brain = participant.user().brain
    return generic_model(brain.channels, brain.rate_hz, classes or setup.generic_classes or "left,right")


def _train(plan: DemoPlan) -> tuple[Model, float | None]:
    """The model, saved, and its validated accuracy."""
    if plan.generic:
        _say(f"A {plan.participant.title} starts with a generic model, which has seen none of their EEG.")
        save_model(plan.generic, plan.folder / MODEL)
        return plan.generic, None
    _say(f"Calibrating and training a {plan.participant.title}.")
    model, estimate = plan.participant.train(plan.game, plan.folder / CALIBRATION)
    save_model(model, plan.folder / MODEL)
    if estimate is None:
        return model, None
    verdict = "" if estimate.usable else ", which is no better than chance"
    _say(f"Validated accuracy: {estimate.accuracy:.0%} on {estimate.trials} trials{verdict}.")
    return model, estimate.accuracy


def _virtual(plan: DemoPlan) -> tuple[float | None, dict[str, Any]]:
    from bbci_simulators.virtual import play

    model, accuracy = _train(plan)
    _say(f"Playing {plan.game} in virtual time.")
    outcome = play(
        plan.game,
        plan.participant.user(),
        model,
        settings=plan.settings,
        params=plan.params,
        seed=plan.participant.seed,
        record=plan.folder / FEEDBACK,
    )
    return accuracy, outcome.result | {"finished": outcome.finished}


def _live(plan: DemoPlan, limit_s: float, *, has_console: bool) -> tuple[float | None, dict[str, Any]]:
    saves = "save" in declarations(named_game(plan.game))
    settings = ({"save": str(plan.folder / TYPED)} if saves else {}) | plan.settings
    with LiveDemo(_say) as live:
        live.start_amplifier(plan.participant.flags)
        if has_console:
            live.start_console()
        _, accuracy = _train(plan)
        live.start_loop(plan.folder / MODEL, plan.folder / FEEDBACK, plan.params)
        if address := live.console_address():
            _say(f"The console is at {address} - drag the bias there, and watch the feedback lean.")
            if os.environ.get("SDL_VIDEODRIVER") not in ("dummy", "offscreen"):  # no window is wanted
                open_page(address)
        _say(f"Playing {plan.game} live over LSL, with control port {live.port}. Ctrl-C ends it early.")
        return accuracy, live.play(plan.game, settings, plan.participant.seed, limit_s)


def _described(plan: DemoPlan, result: dict[str, Any]) -> str:
    run, model = _quoted(plan.folder / FEEDBACK), _quoted(plan.folder / MODEL)
    figures = [
        (name.replace("_per_minute", "/min").replace("_", " "), _shown(name, value))
        for name, value in result.items()
        if isinstance(value, Value) and name not in ("finished", "vsync", "frames", "dropped_frames")
    ]
    width = max((len(name) for name, _ in figures), default=0) + 2
    return "\n".join(
        [
            f"\n{plan.game}, played by a {plan.participant.title}",
            *(f"  {name:<{width}}{value}" for name, value in figures),
            "\nWatch, check or analyse the run:",
            f"  bbci replay {run} --show",
            f"  bbci replay {run} --verify",
            f"  bbci report {run}",
            "\nRun the parts yourself, each in a terminal of its own:",
            f"  bbci simulate {' '.join(map(_quoted, plan.participant.flags))}",
            f"  bbci run {model}",
            f"  bbci feedback {plan.game}",
            "  bbci console",
            "\nOr try another feedback and user:",
            f"  bbci demo {'basket' if plan.game == 'hexospell' else 'hexospell'} --user average",
        ]
    )


def _shown(name: str, value: Value) -> str:
    if name in ("accuracy", "detected", "above"):
        return f"{value:.0%}"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _quoted(word: object) -> str:
    return subprocess.list2cmdline([str(word)]) if os.name == "nt" else shlex.quote(str(word))


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
