"""What the user must know of the signal that an engine gets, in the same words live and in replay."""

from collections.abc import Mapping, Sequence

from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model import Model
from bbci_online.eeg.channels import normal_name

_MOST_NAMED = 8


def dead_channel_text(model: Model, dead: Mapping[str, str], present: Sequence[str]) -> str:
    """What is wrong with the `dead` channels, and what follows. The source has those in `present`."""
    known = set(map(normal_name, present))
    told = [f"{name} is {why if normal_name(name) in known else 'absent'}" for name, why in dead.items()]
    more = f", and {len(told) - _MOST_NAMED} more are dead" * (len(told) > _MOST_NAMED)
    them = "them" if len(dead) > 1 else "it"
    if model.covariance is None:
        result = f"This model cannot do without {them}, so its output is wrong."
    elif model.can_lose(len(dead)):
        result = f"The model estimates {them} from the other channels."
    else:
        result = "Too few channels are left, so the output is invalid."
    return f"{', '.join(told[:_MOST_NAMED])}{more}. {result}"


def resampling_text(engine: Engine, where: str) -> str:
    """For a source called `where` that the engine resamples; empty for any other."""
    if not engine.resampling_delay_s:
        return ""
    return (
        f"{where} runs at {engine.source_rate_hz:g} Hz, and the model at {engine.model.rate_hz:g} Hz. "
        f"It is resampled, which delays the output by {1000 * engine.resampling_delay_s:.0f} ms."
    )
