"""What a session file says."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from bbci_online.session.ports import DEFAULT_HTTP_PORT
from bbci_online.settings import Value
from bbci_online.wire.control import DEFAULT_PORT

VERSION = 1
MAX_STEPS = 200
EYES = "eyes"  # the calibration that serves another, and is not trained on by itself

Port = Annotated[int, Field(ge=0, le=65535)]  # 0 is any free one
Values = dict[str, Value]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, str_max_length=10_000)


class Amplifier(Section):
    stream: str = ""  # by default the only one of type EEG
    channels: str = ""  # as `--channels` takes them
    markers: list[str] = []  # as `--markers` takes them
    lan: bool = False


class Simulator(Section):
    user: str = "strong"
    seed: int = Field(default=0, ge=0)
    channels: int = Field(default=32, ge=8, le=256)
    rate_hz: float = Field(default=250, ge=100, le=2000)
    faults: list[str] = []


class Screen(Section):
    fullscreen: bool = False
    display: int = Field(default=0, ge=0, le=15)


class Check(Section):
    check: int = Field(default=2, ge=0)  # the bad electrodes that an unattended session tolerates

    @property
    def title(self) -> str:
        return "Signal check"


class Calibrate(Section):
    calibrate: str = "imagery"
    settings: Values = {}

    @property
    def title(self) -> str:
        return f"Calibrate {self.calibrate}"


class Train(Section):
    train: str = "auto"
    paradigm: Literal["imagery", "selfpaced", "erp", "error"] | None = None  # by default as calibrated
    classes: str = ""
    window_ms: float | None = Field(default=None, gt=0)
    lead_ms: float | None = None
    false_alarms: float | None = Field(default=None, gt=0)
    earlier: list[Path] = []
    even_at_chance: bool = False  # an unattended session goes on with a model that is not usable

    @property
    def title(self) -> str:
        return "Train"


class Feedback(Section):
    feedback: str = "cursor"
    settings: Values = {}
    tuning: Values = {}
    repeat: int = Field(default=1, ge=1, le=50)

    @property
    def title(self) -> str:
        return f"Feedback {self.feedback}"


class Replay(Section):
    replay: Literal["verify", "show"] = "verify"

    @property
    def title(self) -> str:
        return "Replay"


Step = Check | Calibrate | Train | Feedback | Replay
STEPS: dict[str, type[Step]] = {
    "check": Check,
    "calibrate": Calibrate,
    "train": Train,
    "feedback": Feedback,
    "replay": Replay,
}


class Plan(Section):
    """A whole file. Its paths are taken from the folder that the file is in."""

    version: int = Field(default=VERSION, ge=1)
    participant: str = Field(default="anonymous", max_length=200)
    folder: Path = Path("sessions")
    amplifier: Amplifier = Amplifier()
    simulator: Simulator | None = None
    screen: Screen = Screen()
    port: Port = DEFAULT_PORT
    http_port: Port = DEFAULT_HTTP_PORT
    send: list[str] = []
    plugins: list[Path] = []
    model: Path | None = None
    tuning: Values = {}
    steps: list[Step] = Field(min_length=1, max_length=MAX_STEPS)
