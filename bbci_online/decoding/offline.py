"""Running the engine over a recording in memory."""

from collections.abc import Iterator, Mapping

from bbci_online.decoding.engine import Engine
from bbci_online.decoding.model import Model
from bbci_online.decoding.results import Result
from bbci_online.eeg.recording import Recording

_BLOCK = 4096  # samples pushed at once


def decode(
    model: Model, recording: Recording, params: Mapping[str, object] | None = None
) -> Iterator[Result]:
    """The steps and decisions that the live loop would have given, with every marker on time."""
    return run_through(Engine(model, params), recording)


def run_through(engine: Engine, recording: Recording) -> Iterator[Result]:
    """Feed an engine a recording."""
    engine.model.check_rate(recording.rate_hz, recording.name)
    recording = recording.pick(engine.model.channels)
    total = len(recording.signal)
    events = [
        *((at, None) for at in (*recording.breaks, total)),
        *((each.sample, each) for each in recording.markers),
    ]
    done = 0
    for at, marker in sorted(events, key=lambda event: event[0]):
        while done < min(at, total):
            block = recording.signal[done : min(at, done + _BLOCK)]
            done += len(block)
            yield from engine.push(block)
        if marker:
            yield from engine.mark(marker)
        else:
            engine.interrupt()
    yield from engine.finish()
