"""From raw classifier output to a control signal, and everything else that is tuned live."""

from collections import deque
from dataclasses import dataclass
from itertools import islice
from math import fsum

from bbci_online.decoding.features import MAX_WINDOW_MS
from bbci_online.settings import setting

MAX_INTEGRATION = 1000


@dataclass(frozen=True, slots=True)
class Tuning:
    """The live parameters of one output (Dornhege 2006, section 4.2.2)."""

    bias: float = setting(0.0, "Added to the averaged raw output", low=-1e6, high=1e6, usual=(-2, 2))
    scale: float = setting(1.0, "Multiplies the result", low=-1e6, high=1e6, usual=(0, 4))
    integration: int = setting(
        1,
        "Raw outputs averaged, if the output is continuous",
        unit="steps",
        low=1,
        high=MAX_INTEGRATION,
        usual=(1, 50),
    )
    window_ms: float = setting(
        750.0,
        "Signal behind each raw output, in whole steps; the model sets the default",
        unit="ms",
        low=1,
        high=MAX_WINDOW_MS,
        usual=(200, 2000),
    )
    dead_zone: float = setting(0.0, "Control smaller than this becomes zero", low=0, high=1e6, usual=(0, 1))
    clip: float = setting(0.0, "The largest control either way; 0 is no limit", low=0, high=1e6, usual=(0, 4))
    adapt: str = setting("off", "What is learned after each trial", choices=("off", "bias", "supervised"))
    adapt_rate: float = setting(0.05, "The weight of the newest trial", low=0, high=1, usual=(0, 0.3))


class Shaper:
    """Keeps raw outputs, not shaped ones, so that new settings act at once."""

    def __init__(self, most_steps: int = MAX_INTEGRATION) -> None:
        self._recent: deque[float] = deque(maxlen=most_steps)

    def step(self, raw: float, tuning: Tuning) -> float:
        self._recent.appendleft(raw)
        if tuning.integration > 1:
            raw = fsum(islice(self._recent, tuning.integration)) / min(tuning.integration, len(self._recent))
        control = tuning.scale * (raw + tuning.bias)
        if abs(control) < tuning.dead_zone:
            return 0.0
        return min(max(control, -tuning.clip), tuning.clip) if tuning.clip else control

    def forget(self) -> None:
        self._recent.clear()
