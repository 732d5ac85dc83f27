"""The XML header that LSL streams and XDF files share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from bbci_online.eeg.channels import MAX_CHANNELS, Channel, channel, with_layout
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError

DTYPES = {"float32": "<f4", "double64": "<f8", "int8": "i1", "int16": "<i2", "int32": "<i4", "int64": "<i8"}
EEG_TYPES = ("eeg", "exg")
_UNICORN = ("Data", 17)  # its unlabelled stream: 8 EEG, then motion, battery, a counter and a flag
_GIVEN_NAMES = "bbci_names"  # under <desc>: the names that the user gave, beside the stream's own


@dataclass(frozen=True, slots=True)
class Header:
    """What any stream declares."""

    name: str
    type: str
    channel_count: int
    rate_hz: float
    format: str  # "string", or one of DTYPES
    xml: str


def parse_header(xml: str) -> Header:
    info = _parsed(xml)
    try:
        count, rate_hz = int(info.findtext("channel_count", "")), float(info.findtext("nominal_srate") or 0)
    except ValueError:
        count, rate_hz = -1, 0
    number_format = info.findtext("channel_format", "").strip()
    if not (0 <= count < 2**20 and 0 <= rate_hz < math.inf and number_format in (*DTYPES, "string")):
        raise BbciError("A stream's header gives no usable channel count, rate or format. Mend its sender.")
    return Header(info.findtext("name", ""), info.findtext("type", ""), count, rate_hz, number_format, xml)


def source_of(header: Header) -> Source:
    """The channels of a numeric stream. One without a label is `Ch` and its number; none is shifted."""
    if header.format == "string":
        raise BbciError(f"The stream {header.name!r} carries text, not EEG. Choose another with --stream.")
    if header.channel_count > MAX_CHANNELS:
        raise BbciError(
            f"The stream {header.name!r} has {header.channel_count} channels. Send 1 to {MAX_CHANNELS}."
        )
    info = _parsed(header.xml)
    entries = _entries(info, header.channel_count)
    channels = tuple(_channel(entry, number, info) for number, entry in enumerate(entries, 1))
    channels = with_layout(channels, [entry.findtext("type") or "" for entry in entries])
    declared_type = info.findtext("desc/declared_type") or header.type
    if (declared_type, header.channel_count) == _UNICORN and not any(map(_label, entries)):
        channels = (*channels[:8], *(Channel(one.name, "other") for one in channels[8:]))
    source = Source(header.name, channels, header.rate_hz, DTYPES[header.format], header.xml)
    given = [name.text or "" for name in info.findall(f"desc/{_GIVEN_NAMES}/name")]
    return source.rename(given) if len(given) == len(channels) else source


def channel_labels(header: Header) -> list[str]:
    """The label of each channel that the header describes; empty where it gives none."""
    return [_label(entry) for entry in _entries(_parsed(header.xml), min(header.channel_count, MAX_CHANNELS))]


def acquisition_fields(source: Source) -> dict[str, str]:
    """Whichever of `manufacturer`, `model`, `serial_number` and `reference` the stream's header gives."""
    if not source.xml:
        return {}
    info = _parsed(source.xml)
    fields = {
        name: info.findtext(f"desc/acquisition/{name}") or info.findtext(f"desc/{name}") or ""
        for name in ("manufacturer", "model", "serial_number")
    }
    fields["reference"] = ", ".join(label.text or "" for label in info.findall("desc/reference/label"))
    return {name: printable(text).strip()[:200] for name, text in fields.items() if text.strip(", \n\t")}


def source_xml(source: Source) -> str:
    """A header from which `source_of` gives this source again, with the stream's own words kept."""
    if not source.xml:
        number_format = next(name for name, dtype in DTYPES.items() if np.dtype(dtype) == source.dtype)
        return header_xml(source.name, "EEG", source.channels, source.rate_hz, number_format)
    info = _parsed(source.xml)
    declared_type = _child(info, "type")
    if declared_type.text != "EEG":
        SubElement(_child(info, "desc"), "declared_type").text = declared_type.text
        declared_type.text = "EEG"
    if source.names != source_of(parse_header(source.xml)).names:
        names = _child(_child(info, "desc"), _GIVEN_NAMES)
        names.clear()
        for name in source.names:
            SubElement(names, "name").text = printable(name)
    return _document(info)


def header_xml(name: str, kind: str, channels: Sequence[Channel], rate_hz: float, number_format: str) -> str:
    info = Element("info")
    facts = {"name": name, "type": kind, "channel_count": len(channels), "nominal_srate": rate_hz}
    for tag, value in (facts | {"channel_format": number_format}).items():
        SubElement(info, tag).text = printable(str(value))
    entries = SubElement(SubElement(info, "desc"), "channels")
    for each in channels:
        entry = SubElement(entries, "channel")
        for tag, text in channel_fields(each).items():
            SubElement(entry, tag).text = text
    return _document(info)


def channel_fields(each: Channel) -> dict[str, str]:
    """What a header says of a channel."""
    fields = {"label": printable(each.name), "type": each.kind.upper()}
    if each.kind in ("trigger", "other"):
        return fields
    return fields | {"unit": "microvolts"} | ({} if each.gain == 1 else {"scaling_factor": repr(each.gain)})


def printable(text: str) -> str:
    """Text without the characters that XML cannot hold and that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _entries(info: Element, count: int) -> list[Element]:
    entries = info.findall("desc/channels/channel") or info.findall("desc/channel")
    return (entries + [Element("channel")] * (count - len(entries)))[:count]


def _label(entry: Element) -> str:
    return (entry.findtext("label") or entry.findtext("name") or "").strip()


def _channel(entry: Element, number: int, info: Element) -> Channel:
    name = _label(entry) or f"Ch{number}"
    unit = entry.findtext("unit") or entry.findtext("units") or info.findtext("desc/unit") or ""
    try:
        factor = float(entry.findtext("scaling_factor") or info.findtext("desc/scaling_factor") or 1)
    except ValueError:
        factor = 1.0
    return channel(
        name, entry.findtext("type") or "", unit, factor if factor and math.isfinite(factor) else 1.0
    )


def _parsed(xml: str) -> Element:
    try:
        if "<!DOCTYPE" in xml:  # entities could expand without bound
            raise ValueError("it has a document type")
        return ElementTree.fromstring(xml)
    except (ElementTree.ParseError, ValueError) as error:
        raise BbciError(f"A stream's header is not plain XML ({error}). Mend its sender.") from error


def _child(parent: Element, tag: str) -> Element:
    found = parent.find(tag)
    return SubElement(parent, tag) if found is None else found


def _document(info: Element) -> str:
    return '<?xml version="1.0"?>' + ElementTree.tostring(info, encoding="unicode")
