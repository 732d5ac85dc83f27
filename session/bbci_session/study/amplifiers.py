"""What a recording tells of its amplifier."""

from bbci_online.eeg.header import acquisition_fields
from bbci_online.eeg.source import Source
from bbci_simulators.virtual import STREAM

SIMULATOR = "bbci-online simulator"


def is_simulated(source: Source) -> bool:
    return source.name.startswith(STREAM)


def amplifier_name(source: Source) -> str:
    """Its maker and model, or "" if its stream names neither."""
    declared = acquisition_fields(source)
    named = " ".join(declared[name] for name in ("manufacturer", "model") if name in declared)
    return SIMULATOR if is_simulated(source) else named
