"""The delay from a flash's marker to its light, as a photodiode on the screen saw it."""

from collections.abc import Mapping

import numpy as np

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import find_channels
from bbci_online.eeg.recording import Recording
from bbci_online.io.reading import read_recording
from bbci_online.processes.children import Processes
from bbci_session.command_lines import options
from bbci_session.diagnosis import Diagnosis

# Twelve flashes a round, two a second: slow enough for each light to belong to one marker.
_FLASHES = ["photodiode=true", "trials=1", "repetitions=2", "gap_ms=400"]
_WAITS = ["pause_s=0.5", "warning_s=3", "countdown_s=0"]
_DARK_S, _EARLIEST_S, _LATEST_S = -0.15, -0.08, 0.25  # from the marker
_NOISES = 8.0  # a light stands this many standard deviations off the dark
_LEAST_SEEN = 0.9  # of the flashes
_MOST_SCATTER_MS = 10.0  # a standard deviation; more would blur an ERP


def timing_test(channel: str, flags: Mapping[str, object]) -> Diagnosis:
    """Flash the screen, record it, and judge the delays. `flags` are further ones of `bbci calibrate`."""
    with Processes() as processes:
        record = processes.scratch / "timing.xdf"
        words = options({"paradigm": "oddball", "out": record, "set": _FLASHES + _WAITS, **flags})
        processes.finish(processes.start("calibrate", *words))
        return judged(light_delays_ms(read_recording(record), channel), channel)


def light_delays_ms(recording: Recording, channel: str) -> Floats:
    """For each flash, when the channel had gone half way from dark to lit; NaN if it showed no light."""
    (column,) = find_channels([channel], recording.channels, "The stream")
    dark, earliest, latest = (round(s * recording.rate_hz) for s in (_DARK_S, _EARLIEST_S, _LATEST_S))
    flashes = [at for at, label in recording.markers if label.startswith("flash/")]
    whole = np.array([at for at in flashes if -dark <= at < len(recording.signal) - latest], int)
    if not len(whole):
        return np.empty(0)
    epochs = recording.signal[whole[:, None] + np.arange(dark, latest), column].astype(float)
    epochs -= np.median(epochs[:, : earliest - dark], axis=1, keepdims=True)
    noise = epochs[:, : earliest - dark].std()
    heights = np.abs(epochs[:, earliest - dark :])  # a photodiode may be wired either way round
    delays = np.full(len(heights), np.nan)
    for flash, height in enumerate(heights):
        half = height.max() / 2
        if (after := int(np.argmax(height > half))) and 2 * half > _NOISES * noise:
            delays[flash] = earliest + after - (height[after] - half) / (height[after] - height[after - 1])
    delays *= 1000 / recording.rate_hz
    return delays


def judged(delays_ms: Floats, channel: str) -> Diagnosis:
    seen = delays_ms[np.isfinite(delays_ms)]
    if len(seen) < max(2, _LEAST_SEEN * len(delays_ms)):
        return Diagnosis(
            "problem",
            f"{channel} shows {len(seen)} of {len(delays_ms)} flashes. Fix the photodiode to the window's "
            "lower left corner, and shield it from other light.",
        )
    delay, scatter = float(np.median(seen)), float(seen.std())
    found = f"The light comes {delay:.0f} ms after its marker, ± {scatter:.1f} ms over {len(seen)} flashes."
    if scatter > _MOST_SCATTER_MS:
        return Diagnosis("problem", f"{found} That blurs ERPs. Use --fullscreen, and close other programs.")
    if round(delay) < 0:
        return Diagnosis("problem", f"{found} The amplifier's stamps are early. Check its LSL program.")
    return Diagnosis("ok", f"{found} Set display_delay_ms={delay:.0f} for this screen and amplifier.")
