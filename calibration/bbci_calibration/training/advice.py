"""What the operator should do next."""

from collections.abc import Mapping

from bbci_calibration.validation.estimate import Estimate
from bbci_feedback.bitrate import bits_per_decision

CONTROL_BITS = bits_per_decision(0.7)  # below 70 % of two classes, feedback is more chance than control
ENOUGH_TRIALS = 70  # of each class; more will not bring out what these do not show
_BETTER = 1.15  # another number of classes must promise this many times the bits


def next_step(estimate: Estimate, classes: int) -> tuple[str, str]:
    """One of `go-on`, `record-more` and `other-classes`, and the same in words."""
    now, at_best = (bits_per_decision(each, classes) for each in (estimate.accuracy, estimate.interval[1]))
    if estimate.usable and now >= CONTROL_BITS:
        return "go-on", "Go on to feedback."
    state = "Control is weak." if estimate.usable else "These trials show no control."
    if at_best >= CONTROL_BITS and estimate.trials < ENOUGH_TRIALS * classes:
        return "record-more", f"{state} Record as many trials again, and train on all of them together."
    return (
        "other-classes",
        f"{state} More trials are unlikely to help: check the signal, then try other classes.",
    )


def class_count(accuracies: Mapping[tuple[str, ...], float], used: int) -> str:
    """Advice on the number of classes, from the accuracy of subsets (Dornhege 2006, section 7.4)."""
    bits = {subset: bits_per_decision(accuracy, len(subset)) for subset, accuracy in accuracies.items()}
    best = max(bits, key=bits.__getitem__)
    now = max(each for subset, each in bits.items() if len(subset) == used)
    if bits[best] < max(_BETTER * now, CONTROL_BITS):
        return "Another number of classes would not raise the bit rate."
    return (
        f"{len(best)} classes ({', '.join(best)}) would carry {bits[best]:.2f} bits a decision, against "
        f"{now:.2f} for {used}: try --keep {len(best)}."
    )
