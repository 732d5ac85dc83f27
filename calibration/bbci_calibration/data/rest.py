"""The rest in a recording."""

from bbci_online.eeg.markers import CUE_END, label_matches
from bbci_online.eeg.recording import Recording


def marked_rest(recording: Recording, marker: str = "rest/eyes-*") -> Recording:
    """From the first such marker to the end of its cue. A recording without one is all rest."""
    start = next((at for at, label in recording.markers if label_matches(label, (marker,))), None)
    ends = (at for at, label in recording.markers if label == CUE_END and start is not None and at > start)
    return recording.crop(start or 0, next(ends, len(recording.signal)))
