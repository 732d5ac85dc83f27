"""Which streams of an XDF file are the EEG."""

from collections.abc import Sequence

from bbci_online.eeg.header import EEG_TYPES, Header, printable
from bbci_online.errors import BbciError
from bbci_online.io.xdf.scan import Stream, XdfScan

_OVERLAP_S = 1.0  # streams that share more time than this are two amplifiers, not one that came back


def is_eeg(header: Header) -> bool:
    return header.format != "string" and header.type.strip().casefold() in EEG_TYPES


def candidates(scan: XdfScan, wanted: str | None, where: str) -> list[Stream]:
    """The streams that `wanted`, a name or a number, stands for; by default those most like EEG."""
    streams = scan.streams
    signals = [each for each in streams if not each.has_markers and each.header.format != "string"]
    if wanted is None:
        eeg = [each for each in signals if is_eeg(each.header)]
        found = eeg or [each for each in signals if each.header.rate_hz]
    else:
        found = [each for each in signals if each.header.name == wanted]
        found = found or [each for each in signals if str(streams.index(each) + 1) == wanted]
    if found:
        return [each for each in found if each.samples] or found[:1]
    if scan.refusals:
        raise BbciError(f"{where} cannot be read. {scan.refusals[0]}")
    if not streams:
        raise BbciError(f"{where} ends before its first stream begins. Copy it again, or record anew.")
    what = "stream of EEG" if wanted is None else f"signal named {wanted!r}"
    remedy = "Choose one with --stream." if signals else "Use the file in which the amplifier was recorded."
    raise BbciError(f"{where} has no {what}; it has {listed(streams, streams)}. {remedy}")


def follow_each_other(spans: Sequence[tuple[float, float]]) -> bool:
    """Whether streams with these first and last times are one amplifier's, restarted."""
    return all(spans[i][0] > spans[i - 1][1] - _OVERLAP_S for i in range(1, len(spans)))


def listed(some: Sequence[Stream], streams: list[Stream]) -> str:
    line = "{0}: {1.name!r} ({1.type}, {1.channels} ch, {1.samples} samples)"
    return printable(", ".join(line.format(streams.index(each) + 1, each.summary) for each in some[:12]))
