"""What the user must know of a stream's clock, in the same words live and for a file."""

from collections.abc import Sequence

from bbci_online.eeg.clock.fit import ClockFit, Gap

_TELLING_S = 3.0  # of stamps, to judge a rate
_GROSS_MISMATCH = 0.02


def clock_warnings(
    fit: ClockFit, gaps: Sequence[Gap], samples: int, rate_hz: float, where: str, *, is_live: bool = False
) -> dict[str, str]:
    """Warnings by their kind.

    Parameters
    ----------
    fit
        The clock of all the stamps, or of the newest.
    gaps, samples
        All that the stream has had.
    rate_hz
        The declared rate.
    where
        The file or stream, as a sentence begins with it.
    is_live
        Whether it is a stream.
    """
    found, pace = {}, fit.pace
    if (true_hz := measured_rate(fit)) and abs(true_hz / rate_hz - 1) > _GROSS_MISMATCH:
        but = " but sends" if is_live else ", but its time stamps give"
        found["rate"] = (
            f"{where} declares {rate_hz:g} Hz{but} {true_hz:.4g} Hz, so the filters are off. "
            "Check the amplifier's setting and its radio link."
        )
    if losses := [gap for gap in gaps if gap.seconds > 0]:
        lost_s = sum(gap.seconds for gap in losses)
        share = lost_s / (lost_s + samples * pace.period_s)
        found["losses"] = (
            f"{where} lost about {lost_s:.3g} s of signal ({100 * share:.2g} %) "
            f"in {_counted(len(losses), 'gap')}."
        )
        if any(gap.is_break for gap in losses):
            found["losses"] += " Training leaves out trials across a gap."
        if pace.jitter_s > max(0.02, 2 * pace.period_s):
            found["losses"] += (
                f" Its stamps scatter by {1000 * pace.jitter_s:.0f} ms, so shorter losses may be hidden, "
                "and markers near a gap may be off by as much."
            )
        found["losses"] += " Check the amplifier's cable or radio link."
    if jumps := [gap for gap in gaps if gap.seconds < 0]:
        found["jumps"] = (
            f"{where} has stamps that jump back {_counted(len(jumps), 'time')}, by up to "
            f"{-min(gap.seconds for gap in jumps):.3g} s. Markers from another clock may be off by as much "
            "afterwards. Check the sender's clock."
        )
    if fit.stalls_s:
        found["stalls"] = (
            f"{where} stalled {_counted(len(fit.stalls_s), 'time')}, for up to {max(fit.stalls_s):.2g} s, "
            "and caught up. Markers from a program that stalled with it may be off by as much. "
            "Close other programs on the amplifier's computer."
        )
    return found


def measured_rate(fit: ClockFit) -> float | None:
    """Samples a second by the stamps, or None while they are too few to tell."""
    needed_s = _TELLING_S + 20 * fit.pace.jitter_s
    is_telling = len(fit.times) * fit.pace.period_s >= needed_s and (
        fit.is_exact or len(fit.times) >= 4 * fit.pace.block
    )
    return 1 / fit.pace.period_s if is_telling else None


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
