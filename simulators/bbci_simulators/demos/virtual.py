"""Each feedback's demo in virtual time: calibrate, train and play, as its player's module says."""

from collections.abc import Mapping
from pathlib import Path

from bbci_calibration.training import Training, train
from bbci_calibration.validation.estimate import Estimate
from bbci_online.decoding.model import Model
from bbci_online.eeg.recording import Recording
from bbci_simulators.players import find_demo
from bbci_simulators.users.user import CHANNELS, RATE_HZ, User, simulated_user
from bbci_simulators.virtual import RunOutcome, calibrate, play

IMAGERY = {"classes": "left,right", "trials": 30, "break_every": 0}  # where a demo does not say otherwise


def calibrated(game: str, user: User, seed: int = 0, record: Path | None = None) -> Recording:
    """The calibration that the demo of a game records.

    Parameters
    ----------
    game
        The feedback's name.
    user, seed, record
        As for `calibrate`.
    """
    demo = find_demo(game)
    settings = {**(IMAGERY if demo.paradigm == "imagery" else {}), **demo.calibration}
    return calibrate(demo.paradigm, user, settings=settings, seed=seed, record=record)


def training(game: str, recordings: list[Recording], classes: str | None = None) -> Training:
    """Train as the demo of a game does.

    Parameters
    ----------
    game
        The feedback's name.
    recordings, classes
        As for `train`.
    """
    return train(recordings, **{**find_demo(game).training, **({"classes": classes} if classes else {})})


def fitted(
    game: str, recordings: list[Recording], classes: str | None = None
) -> tuple[Model, Estimate | None]:
    """The demo's model, with its validated accuracy if it is trained."""
    if make := find_demo(game).model:
        return make(recordings[-1]), None
    result = training(game, recordings, classes)
    return result.model, result.estimate


def trained(
    game: str, profile: str = "strong", seed: int = 0, *, channels: int = CHANNELS, rate_hz: float = RATE_HZ
) -> Model:
    """The model that the demo of a game trains for a simulated user.

    Parameters
    ----------
    game
        The feedback's name.
    profile, seed, channels
        As for `simulated_user`.
    rate_hz
        The sampling rate in Hz.
    """
    user = simulated_user(profile, seed, channels=channels, rate_hz=rate_hz, session=0, day=1)
    return fitted(game, [calibrated(game, user, seed)])[0]


def played(
    game: str,
    user: User,
    model: Model,
    seed: int = 0,
    *,
    settings: Mapping[str, object] | None = None,
    record: Path | None = None,
) -> RunOutcome:
    """One run with the demo's parameters and settings.

    Parameters
    ----------
    game, user, model, seed, record
        As for `play`.
    settings
        Changes to the demo's settings.
    """
    demo = find_demo(game)
    changes = {**demo.settings, **(settings or {})}
    return play(game, user, model, settings=changes, params=demo.params, seed=seed, record=record)
