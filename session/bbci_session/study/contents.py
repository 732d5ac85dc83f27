"""What a study needs of one recording. It is small, so that another process can hand it over."""

from bisect import bisect_right
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import Any

from bbci_feedback.rules import Scene
from bbci_online.errors import BbciError
from bbci_online.recording.journal import RecordedRun, RunFile, is_outage, read_run
from bbci_online.recording.trials import Trial
from bbci_session.study.amplifiers import amplifier_name
from bbci_session.study.chance import chance_level


@dataclass(slots=True)
class RunContents:
    """All is empty if there is a `problem`."""

    problem: str = ""
    started: str = ""
    software: str = ""
    amplifier: str = ""
    channels: int = 0  # of EEG
    rate_hz: float = 0.0
    duration_s: float = 0.0
    is_closed: bool = False
    session: dict[str, Any] = field(default_factory=dict)  # its `session` entries, joined
    game: str = ""
    settings: dict[str, Any] = field(default_factory=dict)  # the game's, at the start
    result: dict[str, Any] = field(default_factory=dict)  # the game's last
    trials: list[Trial] = field(default_factory=list)
    chance: float | None = None
    params: dict[str, Any] = field(default_factory=dict)  # the loop's, at the start
    changes: list[dict[str, Any]] = field(default_factory=list)  # of those, during the run
    training: dict[str, Any] | None = None  # None without a model
    stages: tuple[str, ...] = ()  # the kinds of the model's features, then those of its classifiers
    step_ms: float | None = None  # from one continuous output to the next
    valid: float | None = None  # the share of valid outputs
    outages: int = 0
    notes: list[tuple[float, str]] = field(default_factory=list)  # each with its time


def read_contents(path: Path) -> RunContents:
    """Whatever is wrong with the file ends in `problem`, so that one file never stops a study."""
    try:
        run = read_run(path, scenes=False)
        with RunFile(path).trusting():
            return _contents(path, run)
    except BbciError as error:
        return RunContents(str(error))
    except OSError as error:
        return RunContents(f"Cannot read {path}: {error.strerror}.")


def _contents(path: Path, run: RecordedRun) -> RunContents:
    if run.source is None:
        return RunContents(f"{path} holds no EEG.")
    games = run.of_kind("feedback")
    games = [entry for entry in games if entry["game"] == games[-1]["game"]]
    contents = RunContents(
        started=str(run.date),
        software=run.software,
        amplifier=amplifier_name(run.source),
        channels=sum(channel.kind == "eeg" for channel in run.source.channels),
        rate_hz=run.source.rate_hz,
        duration_s=run.duration_s,
        is_closed=run.is_finished,
        session={name: value for entry in run.of_kind("session") for name, value in entry.items()},
        trials=_with_targets(path, run.trials),
        params=dict(run.params),
        changes=[dict(entry["changes"]) for entry in run.of_kind("set")],
        valid=fmean(step.valid for step in run.steps) if run.steps else None,
        outages=len({entry["at"] for entry in run.entries if is_outage(entry)}),
        notes=[(entry["time"], str(entry["text"])) for entry in run.of_kind("note")],
    )
    if games:
        contents.game, contents.settings = str(games[0]["game"]), dict(games[0]["settings"])
        contents.result = dict(games[-1]["result"])
    if any(trial.is_scored for trial in run.trials):
        contents.chance = chance_level(run)
    if model := run.model:
        parts = [*model.features.values(), *(output.classifier for output in model.outputs)]
        contents.training, contents.stages = model.training, tuple(dict.fromkeys(part.kind for part in parts))
        contents.step_ms = 1000 * model.step_s if model.continuous else None
    return contents


def _with_targets(path: Path, trials: list[Trial]) -> list[Trial]:
    """Where the target was no class, only the screen tells what it was."""
    if all(trial.target is not None or not trial.is_scored for trial in trials):
        return trials
    scenes = read_run(path).scenes
    times = [time_s for time_s, _, _ in scenes]

    def completed(trial: Trial) -> Trial:
        shown = bisect_right(times, (trial.start_s + trial.stop_s) / 2)
        if trial.target is not None or not shown:
            return trial
        return trial._replace(target=_target(scenes[shown - 1][2]))

    return list(map(completed, trials))


def _target(scene: Scene) -> str | None:
    match scene:
        case {"selection": {"target": int(index)}}:
            return f"field {index + 1}"
        case {"symbols": str() | list() as symbols, "target": int(index)} if 0 <= index < len(symbols):
            symbol = str(symbols[index])
            return {" ": "space"}.get(symbol, symbol if symbol.isprintable() else "delete")
    return None
