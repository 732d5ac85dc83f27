"""A simulated participant and their model, for benchmarks that need a realistic decoder."""

from bbci_calibration.training import train
from bbci_online.decoding.model import Model
from bbci_online.eeg.recording import Recording
from bbci_simulators import simulated_calibration


def trained(channels: int, rate_hz: float, step_ms: float = 40.0) -> tuple[Model, Recording]:
    """The default `auto` model, and the calibration that it was trained on."""
    recording = simulated_calibration("strong", seed=0, trials=30, channels=channels, rate_hz=rate_hz)
    return train([recording], step_ms=step_ms).model, recording
