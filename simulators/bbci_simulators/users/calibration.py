"""A simulated calibration in one call."""

from collections.abc import Sequence

from bbci_online.arguments import name_list
from bbci_online.eeg.markers import CUE_END, Marker
from bbci_online.eeg.recording import Recording
from bbci_online.errors import BbciError
from bbci_simulators.users.user import CHANNELS, RATE_HZ, simulated_user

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
    day: int | None = None,
) -> Recording:
    """Cued imagery, balanced and shuffled. Each trial lasts from its class's name to `cue-end`.

    Parameters
    ----------
    profile, seed, channels, session, day
        As for `simulated_user`.
    classes
        What the user imagines, such as `left`, `right` and `foot`.
    trials
        Of all classes together.
    rate_hz
        The sampling rate in Hz.
    shift
        Above 0 the rhythms are those of feedback, as for `simulated_user`.
    """
    classes = name_list(classes)
    if not classes or trials < 0:
        raise BbciError("A calibration needs classes, such as ('left', 'right'), and a number of trials.")
    user = simulated_user(
        profile, seed, channels=channels, rate_hz=rate_hz, session=session, shift=shift, day=day
    )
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
