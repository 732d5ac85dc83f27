"""Files past the stated limits, and long ones, under a cap on memory and time."""

import gzip
import json
import struct
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from bbci_online.io.reading import open_recording
from support.models import noise
from support.xdf import XdfFile

CAPPED_READER = """
import json, resource, sys
from bbci_online.errors import BbciError
from bbci_online.io.reading import read_recording

resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
answers = []
for path in sys.argv[1:]:
    try:
        answers.append(" ".join(read_recording(path).warnings))
    except BbciError as error:
        answers.append(str(error))
print(json.dumps(answers))
"""
ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))


def xdf(*chunks, streams=1, name="amp", **header):
    file = XdfFile()
    for _ in range(streams):
        file.stream(name, **header)
    file.samples(1, np.zeros((2, len(header.get("labels", "ab")))), [1.0, 1.01])
    for chunk in chunks:
        file.chunk(3, chunk, 1)
    return bytes(file.close().data)


def edf(signals, samples):
    fields = [
        ("C3", 16),
        ("", 80),
        ("uV", 8),
        (-1, 8),
        (1, 8),
        (-9, 8),
        (9, 8),
        ("", 80),
        (samples, 8),
        ("", 32),
    ]
    head = f"{0:<168}01.01.2400.00.00{256 * (signals + 1):<52}{99999999:<8}{1:<8}{signals:<4}"
    return (head + "".join(f"{value:<{width}}" * signals for value, width in fields)).encode() + bytes(20_000)


HOSTILE = {
    "entities.xdf": (
        xdf(name="&e12;", prolog=f'<!DOCTYPE info [<!ENTITY e0 "x">{ENTITIES}]>'),
        "not plain XML",
    ),
    "channels.xdf": (xdf(labels=["C"] * 1025), "1025 channels"),
    "rate.xdf": (xdf(rate=1e9), "1e+09 Hz"),
    "streams.xdf": (xdf(streams=1001), "more than 1000 streams"),
    "count.xdf": (xdf(struct.pack("<BQ", 8, 2**62) + bytes(90)), "1 of its chunks cannot be read"),
    "length.xdf": (xdf() + struct.pack("<BQHI", 8, 2**62, 3, 1), "no whole chunk"),
    "bomb.xdfz": (gzip.compress(b"XDF:") + gzip.compress(bytes(10**7)) * 10, "100 times its size"),
    "lines.csv": (b"\n" * 20_000_001, "over 20,000,000 lines"),
    "line.csv": (b"1," * 10**6, "line of over 100,000"),
    "columns.csv": (b"time" + b",C" * 2000 + b"\n" + (b"1" + b",1" * 2000 + b"\n") * 2, "2000 channels"),
    "channels.vhdr": (b"[Common Infos]\nNumberOfChannels=2000000000\nSamplingInterval=1000", "1 to 1024"),
    "channels.edf": (edf(9999, 1), "9999 channels"),
    "record.edf": (edf(1, 99999999), "no samples"),
    "length.edf": (edf(1, 100), "is cut"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
def test_files_past_the_limits_get_a_quick_clear_answer(tmp_path):
    for name, (content, _) in HOSTILE.items():
        (tmp_path / name).write_bytes(content)
    done = subprocess.run([sys.executable, "-c", CAPPED_READER, *HOSTILE], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    for (name, (_, cause)), answer in zip(HOSTILE.items(), json.loads(done.stdout), strict=True):
        assert name in answer and cause in answer


def test_describing_needs_little_memory_and_loading_little_more_than_the_samples(tmp_path):
    file, block = XdfFile(), noise(1000, 64)
    stream = file.stream("amp", labels=[f"E{i}" for i in range(64)], rate=1000)
    start = len(file.data)
    file.samples(stream, block, [None] * 1000)
    file.data += file.data[start:] * 99
    path = file.save(tmp_path / "long.xdf")
    tracemalloc.start()
    try:
        contents = open_recording(path)
        describing = tracemalloc.get_traced_memory()[1]
        signal = contents.load().signal
        loading = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert signal.shape == (100_000, 64)
    assert describing < 0.25 * signal.nbytes
    assert loading < 1.1 * signal.nbytes
