"""An untidy stream means the same live, in our recording of it, and in another recorder's file."""

import numpy as np
import pytest

from bbci_online.eeg.channels import Channel
from bbci_online.eeg.events.streams import MarkerStreamDecoder
from bbci_online.eeg.header import Header, header_xml, parse_header, source_of
from bbci_online.io.reading import read_recording
from bbci_online.recording.journal import read_run
from bbci_online.runtime.health import Health
from support.streams import arrival_stamps, through_a_run
from support.xdf import XdfFile

SECONDS = 24


def untidy_channels(random, count, rate_hz):
    """The names, kinds and values of an amplifier's channels, and the markers on its trigger line."""
    columns = [
        (name, "eeg", 30 * random.normal(size=count).cumsum() / rate_hz**0.5) for name in ("C3", "Cz", "C4")
    ]
    columns = [(name, kind, values + 5 * random.normal(size=count)) for name, kind, values in columns]
    name = random.choice(["TRG", "Trigger", "Status", "Ch9"])
    line = np.full(count, float(random.choice([0, -1] if name == "Ch9" else [0, -1, 255])))
    edges = [
        (at, str(random.integers(1, 64))) for at in range(round(2.5 * rate_hz), count - rate_hz, 3 * rate_hz)
    ]
    for at, code in edges:
        line[at : at + random.integers(3, 20)] = int(code)
    extras = [
        (random.choice(["Counter", "Ch10"]), "other", np.arange(count) % 256),
        (random.choice(["Battery", "Ch11"]), "other", 90 - np.arange(count) // (5 * rate_hz)),
        ("HEOG", "eog", 50 * random.normal(size=count)),
    ]
    columns += [(name, "trigger", line), *(extra for extra in extras if random.random() < 0.6)]
    names, kinds, values = zip(*(columns[i] for i in random.permutation(len(columns))), strict=True)
    return tuple(map(str, names)), kinds, np.column_stack(values).astype(np.float32), edges


def untidy_markers(random, codes):
    """A marker stream's format, rate and rows, and the labels that they mean."""
    return [
        (
            "string",
            0,
            [[f"mk{i}=S{code:3}"] for i, code in enumerate(codes)],
            [f"S{code:3}" for code in codes],
        ),
        ("string", 100, [[f"cue/{code}"] for code in codes], [f"cue/{code}" for code in codes]),
        ("float32", 0, [[float(code)] for code in codes], list(map(str, codes))),
        ("int32", 500, [[code] for code in codes], list(map(str, codes))),
        ("double64", 0, [[1.7e9 + 0.5, code, 1.7e9 + 0.7] for code in codes], list(map(str, codes))),
    ][random.integers(5)]


@pytest.mark.parametrize("seed", range(16))
def test_the_loop_its_recording_and_a_foreign_file_agree(seed, tmp_path):
    random = np.random.default_rng(seed)
    rate_hz, burst = int(random.choice([128, 250, 500])), int(random.choice([1, 8, 32]))
    count = SECONDS * rate_hz // burst * burst
    names, kinds, samples, edges = untidy_channels(random, count, rate_hz)
    true = 700 + np.arange(count) / rate_hz * (1 + random.uniform(-1e-4, 1e-4))
    breaks = (round(15.2 * rate_hz) // burst * burst,) * int(random.integers(2))
    for at in breaks:
        true[at:] += random.uniform(1, 5)
    jitter_s = random.choice([0, 0.001])
    stamps = arrival_stamps(true, random, burst, jitter_s, shared=random.random() < 0.5)
    cues = np.arange(2 * rate_hz, count - rate_hz, 2 * rate_hz)
    form, declared_hz, rows, labels = untidy_markers(random, random.integers(101, 103, len(cues)).tolist())

    file = XdfFile()
    eeg = file.stream("amp", "EEG", names, rate_hz)
    other = file.stream("cues", random.choice(["Markers", "events"]), [""] * len(rows[0]), declared_hz, form)
    for part in np.array_split(np.arange(count), SECONDS):
        file.samples(eeg, samples[part], stamps[part] - 300)
        file.offset(eeg, stamps[part[-1]] - 300, 300.0)
    file.samples(other, [row[0] for row in rows] if form == "string" else rows, true[cues])
    foreign = read_recording(file.save(tmp_path / "foreign.xdf"))

    source = source_of(parse_header(header_xml("amp", "EEG", list(map(Channel, names)), rate_hz, "float32")))
    decoder = MarkerStreamDecoder(Header("cues", "Markers", len(rows[0]), declared_hz, form, ""))
    markers = [(*marker, "cues") for marker in (*decoder.push(rows, true[cues].tolist()), *decoder.flush())]
    run = through_a_run(
        source, samples, stamps, markers, tmp_path / "run.xdf", chunk=int(random.integers(3, 40))
    )
    health = Health(source)
    health.observe(samples)
    ours = read_recording(tmp_path / "run.xdf")

    assert tuple(health.kinds(run.markers.triggers)) == ours.kinds == foreign.kinds == kinds
    np.testing.assert_array_equal(ours.signal, foreign.signal)
    assert ours.breaks == foreign.breaks == breaks == tuple(gap.sample for gap in run.timeline.gaps)
    right = sorted([*edges, *zip(cues.tolist(), labels, strict=True)])
    near = [(pytest.approx(at, abs=int(jitter_s > 0)), label) for at, label in right]
    assert read_run(tmp_path / "run.xdf").markers == list(ours.markers) == near
    assert list(foreign.markers) == near
