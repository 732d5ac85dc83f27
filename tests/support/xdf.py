"""XDF files as LabRecorder writes them, built from the specification alone."""

import struct

import numpy as np

BOUNDARY = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")
_FORMATS = {"float32": "<f4", "double64": "<f8", "int16": "<i2", "int32": "<i4"}


def _number(value):
    return struct.pack("<BB", 1, value) if value < 256 else struct.pack("<BI", 4, value)


class XdfFile:
    def __init__(self):
        self.data = bytearray(b"XDF:")
        self._formats = {}
        self.chunk(1, b'<?xml version="1.0"?><info><version>1.0</version></info>')

    def chunk(self, tag, content, stream=None):
        content = (b"" if stream is None else struct.pack("<I", stream)) + content
        self.data += _number(len(content) + 2) + struct.pack("<H", tag) + content

    def stream(self, name, kind="EEG", labels=("C3", "C4"), rate=100, form="float32", each="", prolog=""):
        """Add a header and return the stream's id. `each` is more XML for every channel."""
        number = len(self._formats) + 1
        self._formats[number] = form
        channels = "".join(f"<channel><label>{label}</label>{each}</channel>" for label in labels)
        xml = (
            f'<?xml version="1.0"?>{prolog}<info><name>{name}</name><type>{kind}</type>'
            f"<channel_count>{len(labels)}</channel_count><nominal_srate>{rate}</nominal_srate>"
            f"<channel_format>{form}</channel_format><desc><channels>{channels}</channels></desc></info>"
        )
        self.chunk(2, xml.encode(), number)
        return number

    def markers(self, name="cues"):
        return self.stream(name, "Markers", ["cue"], 0, "string")

    def samples(self, stream, rows, stamps):
        """A stamp of None is left out."""
        parts = [_number(len(rows))]
        for row, stamp in zip(rows, stamps, strict=True):
            parts.append(b"\0" if stamp is None else struct.pack("<Bd", 8, stamp))
            if self._formats[stream] == "string":
                parts += [_number(len(row.encode())), row.encode()]
            else:
                parts.append(np.asarray(row, _FORMATS[self._formats[stream]]).tobytes())
        self.chunk(3, b"".join(parts), stream)

    def offset(self, stream, time_s, offset_s):
        self.chunk(4, struct.pack("<dd", time_s, offset_s), stream)

    def boundary(self):
        self.chunk(5, BOUNDARY)

    def close(self):
        for stream in self._formats:
            self.chunk(6, b'<?xml version="1.0"?><info></info>', stream)
        return self

    def save(self, path):
        path.write_bytes(self.close().data)
        return path
