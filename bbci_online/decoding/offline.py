"""Running the engine over a recording in memory."""

from collections.abc import Iterator, Mapping

from bbci_online.arguments import check_type
from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model import Model
from bbci_online.decoding.model_input import ModelInput
from bbci_online.decoding.results import Result
from bbci_online.eeg.channels import Channel
from bbci_online.eeg.recording import Recording
from bbci_online.eeg.source import Source

_BLOCK = 4096  # samples pushed at once


def decode(
    model: Model, recording: Recording, params: Mapping[str, object] | None = None
) -> Iterator[Result]:
    """The steps and decisions that the live loop would have given, with every marker on time.

    Parameters
    ----------
    model
        What to decode with.
    recording
        It is resampled if its rate is not the model's.
    params
        The engine's parameters by name, such as `{"integration": 8}`.
    """
    engine = Engine(model, params)
    check_type("recording", recording, Recording, "a Recording, as read_recording() gives")
    return run_through(engine, recording)


def run_through(engine: Engine, recording: Recording) -> Iterator[Result]:
    """Feed an engine a recording."""
    source = Source(recording.name, tuple(map(Channel, recording.channels)), recording.rate_hz)
    model_input = ModelInput(engine.model, source, title=recording.name)
    engine.set_rate(recording.rate_hz)
    total = len(recording.signal)
    events = [
        *((at, None) for at in (*recording.breaks, total)),
        *((marker.sample, marker) for marker in recording.markers),
    ]
    done = 0
    for at, marker in sorted(events, key=lambda event: event[0]):
        while done < min(at, total):
            block = recording.signal[done : min(at, done + _BLOCK)]
            done += len(block)
            yield from engine.push(model_input(block))
        if marker:
            yield from engine.mark(marker)
        else:
            engine.interrupt()
    yield from engine.finish()
