"""What a session file says."""

import re
from pathlib import Path
from typing import Annotated, ClassVar, Final, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from bbci_online.arguments import name_list
from bbci_online.errors import BbciError
from bbci_online.network.control import DEFAULT_PORT
from bbci_online.processes.ports import DEFAULT_HTTP_PORT
from bbci_online.settings import MAX_TEXT, Value

VERSION = 1
MAX_STEPS, MAX_DAYS, MAX_CONDITIONS = 200, 999, 8
LAST: Final = "last"  # in place of a file: the participant's own, of the last day that has one
GENERIC: Final = "generic"  # in place of a model: one that needs no calibration
LAST_OR_GENERIC: Final = "last or generic"
ALL: Final = "all"
EXTRA = "extra"  # the name of a run that the operator adds
EYES = "eyes"  # the calibration that serves another, and is not trained on by itself

Port = Annotated[int, Field(ge=0, le=65535)]  # 0 is any free one
Seed = Annotated[int, Field(ge=0, le=2**31)]
Values = dict[str, Value]
ModelChoice = Literal["last", "generic", "last or generic"] | Path


def _joined(given: object) -> object:
    is_list = isinstance(given, list) and all(isinstance(item, str) for item in given)
    return ",".join(given) if is_list and isinstance(given, list) else given


CommaText = Annotated[str, BeforeValidator(_joined)]  # `C3,C4`, which the file may also give as `[C3, C4]`


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, str_max_length=10_000)


class AmplifierSection(Section):
    stream: str = ""  # by default the only one of type EEG
    channels: str = ""  # as `--channels` takes them
    markers: list[str] = []  # as `--markers` takes them
    lan: bool = False


class SimulatorSection(Section):
    user: str = "strong"
    seed: int = Field(default=0, ge=0)
    channels: int = Field(default=32, ge=8, le=256)
    rate_hz: float = Field(default=250, ge=100, le=2000)
    faults: list[str] = []


class ScreenSection(Section):
    fullscreen: bool = False
    display: int = Field(default=0, ge=0, le=15)
    settings: Values = {}  # of every game, for all steps


class PartnerSection(Section):
    """The second player of a game for two. With a simulator, they are simulated too."""

    participant: str = Field(default="partner", max_length=200)
    stream: str = ""
    channels: str = ""
    model: ModelChoice = Field(default=LAST_OR_GENERIC, union_mode="left_to_right")


class BaseStep(Section):
    """What every step may say."""

    kind: ClassVar[str]

    name: str = Field(default="", max_length=100)
    condition: str = Field(default="", max_length=100)
    days: CommaText = ""  # by default all
    participants: CommaText = ""  # by default all

    @property
    def step_name(self) -> str:
        """What recordings and tables call it."""
        return self.name or self.kind

    @property
    def title(self) -> str:
        """What the operator sees."""
        return (self.name or self._usual_title()) + (f" ({self.condition})" if self.condition else "")

    def _usual_title(self) -> str:
        return self.kind.capitalize()


class CheckStep(BaseStep):
    kind: ClassVar[str] = "check"

    check: int = Field(default=2, ge=0)  # the bad electrodes that an unattended session tolerates

    def _usual_title(self) -> str:
        return "Signal check"


class RecordedStep(BaseStep):
    """A run on the participant's screen."""

    settings: Values = {}
    seed: Seed | None = None

    @property
    def game(self) -> str:
        return str(getattr(self, self.kind))

    @property
    def game_settings(self) -> Values:
        return self.settings

    @property
    def step_name(self) -> str:
        return self.name or self.game

    def _usual_title(self) -> str:
        return f"{self.kind.capitalize()} {self.game}"


class CalibrateStep(RecordedStep):
    kind: ClassVar[str] = "calibrate"

    calibrate: str = "imagery"


class RestStep(RecordedStep):
    kind: ClassVar[str] = "rest"

    rest: Literal["open", "closed"] = "open"  # the eyes
    seconds: float = Field(default=60, ge=0.1, le=3600)

    @property
    def game(self) -> str:
        return "rest"

    @property
    def game_settings(self) -> Values:
        return {"eyes": self.rest, "rest_s": self.seconds, "countdown_s": 0.0} | self.settings

    @property
    def step_name(self) -> str:
        return self.name or f"rest-{self.rest}"

    def _usual_title(self) -> str:
        return f"Rest, eyes {self.rest}"


class TextStep(BaseStep):
    """A text on the participant's screen. Nothing is recorded."""

    game: ClassVar[str] = "instruction"

    @property
    def game_settings(self) -> Values:
        raise NotImplementedError


class InstructionStep(TextStep):
    kind: ClassVar[str] = "instruction"

    instruction: str = Field(max_length=MAX_TEXT)
    seconds: float = Field(default=0, ge=0, le=7200)  # 0 is until someone goes on

    @property
    def game_settings(self) -> Values:
        return {"text": self.instruction, "show_s": self.seconds, "countdown_s": 0.0}


class PauseStep(TextStep):
    kind: ClassVar[str] = "pause"

    pause: float = Field(default=0, ge=0, le=7200)  # seconds; 0 is until someone goes on
    text: str = Field(default="", max_length=MAX_TEXT)

    @property
    def game_settings(self) -> Values:
        return {"text": self.text, "show_s": self.pause, "countdown_s": 0.0}


class TrainStep(BaseStep):
    kind: ClassVar[str] = "train"

    train: str = "auto"
    paradigm: str | None = None  # by default as calibrated
    data: Literal["calibration", "feedback", "both"] = "calibration"  # today's runs to learn from
    classes: str = ""
    keep: int | None = Field(default=None, ge=2)
    band: CommaText = ""  # LOW,HIGH in Hz; by default the method chooses
    use: CommaText = ""  # the only channels to train on
    bad: CommaText = ""  # channels to leave out
    window_ms: float | None = Field(default=None, gt=0)
    lead_ms: float | None = None
    false_alarms: float | None = Field(default=None, gt=0)
    earlier: list[Path] | Literal["last", "all"] = []
    even_at_chance: bool = False  # an unattended session goes on with a model that is not usable


class BandPowerStep(BaseStep):
    """Makes a model for neurofeedback from the day's last rest."""

    kind: ClassVar[str] = "bandpower"

    bandpower: CommaText = "8,12"  # in Hz
    use: CommaText = ""
    down: bool = False
    window_ms: float | None = Field(default=None, gt=0)

    def _usual_title(self) -> str:
        return "Baseline"


def band_flag(text: str) -> str:
    """A band as `--band` takes it, from `8,13` or `8-13`. No text gives none."""
    number = r"\s*([0-9]+\.?[0-9]*|\.[0-9]+)\s*"
    found = re.fullmatch(rf"{number}(?:[,–-]|to){number}(?:hz)?", text.strip().lower())
    if found and float(found[1]) < float(found[2]):
        return f"{found[1]},{found[2]}"
    if text.strip():
        raise BbciError(
            f"band must be two frequencies in Hz, the lower first, as in 8,13, not {text[:60]!r}."
        )
    return ""


class FeedbackStep(RecordedStep):
    kind: ClassVar[str] = "feedback"

    feedback: str = "cursor"
    tuning: Values = {}
    repeat: int = Field(default=1, ge=1, le=50)
    sham: str | Path | None = None  # the name or condition of another step, or a recording
    with_partner: bool = False

    def is_sham_of(self, other: "FeedbackStep") -> bool:
        """Whether it replays the control of that step's runs."""
        is_named = self.sham in (other.step_name, other.condition)
        return is_named and other.feedback == self.feedback and not other.sham


class ReplayStep(BaseStep):
    kind: ClassVar[str] = "replay"

    replay: Literal["verify", "show"] = "verify"


PlanStep = (
    CheckStep
    | CalibrateStep
    | TrainStep
    | BandPowerStep
    | FeedbackStep
    | ReplayStep
    | RestStep
    | InstructionStep
    | PauseStep
)
STEPS: dict[str, type[PlanStep]] = {step.kind: step for step in get_args(PlanStep)}


class SessionPlan(Section):
    """A whole file. Its paths are taken from the folder that the file is in."""

    version: int = Field(default=VERSION, ge=1)
    participant: str = Field(default="anonymous", max_length=200)
    participants: CommaText = ""  # all who take part, if the file is to know them
    folder: Path = Path("sessions")
    amplifier: AmplifierSection = AmplifierSection()
    simulator: SimulatorSection | None = None
    screen: ScreenSection = ScreenSection()
    partner: PartnerSection | None = None
    port: Port = DEFAULT_PORT
    http_port: Port = DEFAULT_HTTP_PORT
    send: list[str] = []
    plugins: list[Path] = []
    model: ModelChoice | None = Field(default=None, union_mode="left_to_right")
    classes: CommaText = "left,right"  # of a generic model
    allow_other_participants: bool = False  # to use their models and recordings
    seed: Seed | None = None
    counterbalance: CommaText = ""  # conditions
    rotate_daily: bool = False  # each day takes the next order
    locked: bool = False
    adjustable: CommaText = ""  # the parameters that the lock leaves free
    tuning: Values = {}
    steps: list[PlanStep] = Field(min_length=1, max_length=MAX_STEPS)

    @property
    def adjustable_names(self) -> list[str]:
        return name_list(self.adjustable) if self.adjustable else []
