"""The simulator's streams as a plain LSL inlet sees them."""

import math
import time
from contextlib import contextmanager

import numpy as np
import pytest

from bbci_online.acquisition import lsl
from bbci_online.eeg.header import parse_header, source_of
from bbci_simulators.live.amplifier import serving
from bbci_simulators.live.faults import FAULTS, DeclaredHeader, Fault, Packet, with_faults
from bbci_simulators.users.user import simulated_user
from support.processes import stream_name, wait_for

RATE_HZ = 200


def brain():
    return simulated_user(channels=8, rate_hz=RATE_HZ).brain


def inlet_of(name):
    (info,) = lsl.library().resolve_byprop("name", name, timeout=20)
    inlet = lsl.library().StreamInlet(info, recover=False)
    inlet.open_stream(20)
    return inlet


@contextmanager
def reading(*faults):
    with serving(brain(), stream_name(), faults, strike_s=math.inf) as amplifier:
        yield amplifier, inlet_of(amplifier.name)


def pulled(inlet, count):
    samples, stamps = inlet.pull_chunk(20, count)
    assert len(stamps) == count
    return np.array(samples), np.array(stamps)


def indices(amplifier, stamps):
    return (stamps - amplifier.stamp(0)) * RATE_HZ


def test_the_stream_carries_the_brains_samples_each_with_its_true_stamp():
    with reading() as (amplifier, inlet):
        source = source_of(parse_header(inlet.info(20).as_xml()))
        samples, stamps = pulled(inlet, 40)
        assert stamps[-1] <= lsl.now()
    first = round(indices(amplifier, stamps)[0])
    assert (source.names, source.rate_hz) == (list(brain().channels), RATE_HZ)
    np.testing.assert_allclose(indices(amplifier, stamps), first + np.arange(40), atol=1e-4)
    np.testing.assert_array_equal(samples, brain().read(first + 40)[first:])


def test_faults_combine_and_a_gap_loses_half_a_second():
    with reading("int16", "reversed", "name-labels", "trigger", "gap") as (amplifier, inlet):
        xml = inlet.info(20).as_xml()
        _, before = pulled(inlet, 5)
        amplifier.strike()
        after = [pulled(inlet, 5)]
        while after[-1][1][0] - before[-1] < len(after) * 5 / RATE_HZ + 0.25:
            after.append(pulled(inlet, 5))
    samples, stamps = (np.concatenate(parts) for parts in zip(*after, strict=True))
    at, source = indices(amplifier, stamps).round().astype(int), source_of(parse_header(xml))
    assert "<label>" not in xml and source.names == [*brain().channels[::-1], "Trigger"]
    assert (np.diff([round(indices(amplifier, before)[-1]), *at]) - 1).sum() == pytest.approx(
        RATE_HZ / 2, abs=1
    )
    truth = brain().read(at[-1] + 1)[at, ::-1]
    np.testing.assert_allclose(samples[:, :8] * source.channels[0].gain, truth, atol=0.051)


def test_a_changed_amplifier_is_lost_and_returns_with_another_header(monkeypatch):
    monkeypatch.setitem(FAULTS, "changed", Fault("", dead_s=0.3, returns_with=FAULTS["changed"].returns_with))
    with reading("changed") as (amplifier, inlet):
        first = inlet.info(20).uid()
        amplifier.strike()
        with pytest.raises(lsl.library().util.LostError):
            wait_for(lambda: inlet.pull_chunk(0.1) is None)
        wait_for(
            lambda: lsl.library().resolve_bypred(f"name='{amplifier.name}' and uid!='{first}'", timeout=1)
        )
        source = source_of(parse_header(inlet_of(amplifier.name).info(20).as_xml()))
    assert source.names == list(brain().channels[::-1])
    assert source.channels[0].gain == 1e6


def test_early_markers_carry_the_stamp_of_their_sample():
    with serving(brain(), stream_name(), ["early-markers", "odd-markers"]) as amplifier:
        (label,), stamp = inlet_of(f"{amplifier.name}-markers").pull_sample(20)
    turn = (stamp - amplifier.stamp(0)) / 2
    assert turn == pytest.approx(round(turn))
    assert label == ["1", "2.0", "S  1", "Stimulus/S  2", "1"][round(turn) - 1]


@pytest.fixture(scope="module")
def packet():
    times_s = np.arange(300, 900) / RATE_HZ
    return Packet(brain().read(600), 100 + times_s, times_s, times_s - times_s[0], 1)


def test_all_faults_at_once_keep_header_and_samples_in_step(packet):
    header = DeclaredHeader(brain().channels, RATE_HZ)
    for fault in FAULTS.values():
        header, packet = fault.header(header), with_faults(packet, [fault])
        assert packet.samples.shape == (len(packet.stamps), len(header.labels))


@pytest.mark.parametrize(
    ("name", "shows"),
    [
        ("flat", lambda samples: (samples.std(axis=0) == 0).sum() == 1),
        ("duplicate", lambda samples: np.linalg.matrix_rank(samples) == 7),
        ("average-reference", lambda samples: np.abs(samples.sum(axis=1)).max() < 1e-3),
        ("offset", lambda samples: samples.min() > 99_000),
        ("nan", lambda samples: np.isnan(samples).all(axis=1).sum() == pytest.approx(40, abs=1)),
        ("inf", lambda samples: np.isinf(samples).all(axis=1).sum() == pytest.approx(40, abs=1)),
        ("wrong-unit", lambda samples: 1e-6 < np.abs(samples).max() < 1e-3),
        ("trigger", lambda samples: list(samples[[99, 100, 120, 500], -1]) == [0, 1, 0, 2]),
    ],
)
def test_a_fault_shows_in_the_samples(packet, name, shows):
    assert shows(with_faults(packet, [FAULTS[name]]).samples)
    assert not shows(packet.samples)


@pytest.mark.parametrize(("name", "unit_s"), [("unix-seconds", 1), ("unix-milliseconds", 1e-3)])
def test_unix_stamps_tell_the_time_of_day(name, unit_s):
    now = Packet(np.zeros((1, 8)), np.array([lsl.now()]), np.zeros(1), np.zeros(1), 0)
    assert unit_s * with_faults(now, [FAULTS[name]]).stamps[0] == pytest.approx(time.time(), abs=60)
