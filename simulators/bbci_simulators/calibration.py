"""A simulated calibration in one call."""

from collections.abc import Sequence

from bbci_online.eeg.markers import CUE_END, Marker
from bbci_online.eeg.recording import Recording
from bbci_simulators.user import CHANNELS, RATE_HZ, simulated_user

CUE_S, PAUSE_S = 3.5, (1.75, 2.25)


def simulated_calibration(
    profile: str = "strong",
    seed: int = 0,
    *,
    classes: Sequence[str] = ("left", "right"),
    trials: int = 60,
    channels: int | Sequence[str] = CHANNELS,
    rate_hz: float = RATE_HZ,
    session: int = 0,
    shift: float = 0.0,
) -> Recording:
    """Cued imagery: `trials` in all, balanced and shuffled, each from its class's name to `cue-end`.

    With a `shift` above 0 the rhythms are those of feedback, as for `simulated_user`.
    """
    user = simulated_user(profile, seed, channels=channels, rate_hz=rate_hz, session=session, shift=shift)
    body, markers = user.body, []
    body.begin(has_feedback=shift > 0)
    cues = [classes[trial % len(classes)] for trial in range(trials)]
    body.random.shuffle(cues)
    for cue in cues:
        for wait_s, label, imagery in ((body.random.uniform(*PAUSE_S), cue, cue), (CUE_S, CUE_END, None)):
            body.now_s += wait_s
            body.imagine(imagery)
            markers.append(Marker(round(body.now_s * rate_hz), label))
    signal = user.brain.read(round((body.now_s + PAUSE_S[0]) * rate_hz))
    return Recording(signal, user.brain.channels, rate_hz, tuple(markers), name="the simulated calibration")
