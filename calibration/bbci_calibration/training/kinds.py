"""The kinds of training by name. Importing this is quick: a kind's own code is loaded when it is used.

A new kind is a file with a `Trainer`, and a line in `KINDS` here or in a plug-in's dict of that name.
"""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from bbci_online.errors import unknown
from bbci_online.plugins import load_plugins

COMMON_OPTIONS = ("use", "bad", "eyes")


@dataclass(frozen=True)
class TrainingKind:
    """What `--paradigm` names.

    Parameters
    ----------
    trainer
        A subclass of `Trainer`, or where one is, as `module:Class`.
    own_options
        The keywords of `train` that it takes beside `use`, `bad` and `eyes`. The pipeline sees to `earlier`
        and `extend`, `band` goes into the settings, and the others to the trainer's constructor.
    calibration
        The paradigm of `bbci calibrate` whose recordings it learns from.
    learns_from_feedback
        Whether it learns from feedback runs instead, and extends their model.
    """

    trainer: type | str
    own_options: tuple[str, ...] = ()
    calibration: str | None = None
    learns_from_feedback: bool = False

    @property
    def options(self) -> tuple[str, ...]:
        """All keywords of `train` that it takes."""
        return (*COMMON_OPTIONS, *self.own_options)

    def load(self) -> Any:
        """The trainer's class."""
        return resolve_name(self.trainer) if isinstance(self.trainer, str) else self.trainer


KINDS = {
    "imagery": TrainingKind(
        f"{__package__}.imagery:ImageryTrainer",
        ("band", "keep", "interval_s", "disturbance", "earlier"),
        calibration="imagery",
    ),
    "selfpaced": TrainingKind(
        f"{__package__}.selfpaced:SelfPacedTrainer",
        ("band", "lead_ms", "false_alarms", "extend"),
        calibration="selfpaced",
    ),
    "erp": TrainingKind(f"{__package__}.erp:ErpTrainer", ("band", "extend"), calibration="oddball"),
    "error": TrainingKind(
        f"{__package__}.error:ErrorTrainer", ("band", "false_alarms", "extend"), learns_from_feedback=True
    ),
    "ssvep": TrainingKind(f"{__package__}.ssvep:SsvepTrainer", ("band", "interval_s"), calibration="flicker"),
    "workload": TrainingKind(
        f"{__package__}.workload:WorkloadTrainer", ("band", "earlier"), calibration="arithmetic"
    ),
}


def training_kinds() -> dict[str, TrainingKind]:
    """All kinds by name, those of plug-ins included."""
    return KINDS | {
        name: kind for plugin in load_plugins() for name, kind in getattr(plugin, "KINDS", {}).items()
    }


def find_kind(name: str) -> TrainingKind:
    """The kind of this name, or an error that lists those that there are."""
    if name not in (kinds := training_kinds()):
        raise unknown("paradigm", name, kinds)
    return kinds[name]


def kind_for_calibration(calibration: str) -> str | None:
    """The name of the kind that learns from a paradigm of `bbci calibrate`, such as `erp` for `oddball`."""
    return next((name for name, kind in training_kinds().items() if kind.calibration == calibration), None)


def calibration_named(name: str) -> str:
    """The paradigm of `bbci calibrate` that a user means, who may well say `ssvep` for `flicker`."""
    kind = training_kinds().get(name)
    return (kind and kind.calibration) or name


def check_method(method: str, paradigm: str) -> None:
    """Refuse a method that the kind of training `paradigm` does not have. All have `auto`."""
    kind = find_kind(paradigm)
    if method != "auto":
        kind.load().check_method(method)
