"""Amplifiers that are read directly: any `Device` in virtual time, and the example plug-in in a real loop."""

import socket
from contextlib import closing

import numpy as np
import pytest

from bbci_online import BbciError, Device, DeviceData, Replay, read_recording, read_run
from bbci_online.acquisition import lsl
from bbci_online.acquisition.amplifier import Absent
from bbci_online.acquisition.device_amplifier import DeviceAmplifier
from bbci_online.io.reading import open_recording
from bbci_online.runtime.run import Run
from support.data import ROOT
from support.models import CHANNELS, noise, power_model
from support.processes import wait_for
from support.rigs import Loop

RATE_HZ, UNIX_S = 250, 1.8e9
COUNT = np.arange(20 * RATE_HZ)


class Scripted(Device):
    channels, rate_hz = CHANNELS, RATE_HZ
    now_s, closed = 0.0, 0
    script = ()  # each is read once, or raised

    def read(self):
        data, self.script = (self.script or [[]])[0], self.script[1:]
        if isinstance(data, Exception):
            raise data
        return data

    def close(self):
        self.closed += 1


@pytest.fixture
def device(monkeypatch):
    scripted = Scripted("test://")
    monkeypatch.setattr(lsl, "clock", lambda: lambda: scripted.now_s)
    return scripted


def recorded(device, path, counter, lost, cues, is_spread=False):
    """Bursts of 12 arrive late, stamped in Unix time on arrival. Cues come on our clock, from 100 s."""
    amplifier, random = DeviceAmplifier("test://", lambda url: device), np.random.default_rng(0)
    signal, waiting, before_s = noise(len(COUNT)), list(cues), 100.0
    with Run(power_model(rate_hz=RATE_HZ), path) as run:
        run.connect(amplifier.source)
        for burst in COUNT[: len(COUNT) // 12 * 12].reshape(-1, 12):
            device.now_s = max(device.now_s, 100 + burst[-1] / RATE_HZ + random.exponential(0.008))
            if len(kept := np.setdiff1d(burst, lost)):
                spread = np.linspace(before_s if is_spread else device.now_s, device.now_s, len(kept) + 1)
                device.script = [DeviceData(signal[kept], UNIX_S + spread[1:], counter[kept])]
                before_s = device.now_s
            while len((block := amplifier.read(1, 0)).stamps):
                run.clock(amplifier.clock_offset())
                if block.lost:
                    run.count_loss(block.lost)
                run.push(block.samples, block.stamps)
            while waiting and waiting[0] <= burst[-1]:
                run.mark("cue", 100 + waiting.pop(0) / RATE_HZ)
    return run, amplifier


@pytest.mark.parametrize(
    ("counter", "losses", "is_spread"),
    [
        ((COUNT + 77) % 256, {1000: 1, 2003: 2, 3000: 30}, False),
        (2 * COUNT % 256, {1025: 1, 3000: 30}, False),
        ((COUNT // 12 + 65_400) % 65_536, {1200: 12, 2400: 600}, True),
        (COUNT + 1, {1000: 1, 3000: 300}, False),
    ],
    ids=["cyton", "daisy", "muse", "unicorn"],
)
def test_counted_losses_are_exact_and_markers_keep_their_place(device, tmp_path, counter, losses, is_spread):
    lost = np.concatenate([np.arange(first, first + count) for first, count in losses.items()])
    kept, cues = np.setdiff1d(COUNT, lost), [900, 1050, 1300, 2100, 3350, 4500]
    run, amplifier = recorded(device, tmp_path / "run.xdf", counter.astype(float), lost, cues, is_spread)
    gaps = [(np.searchsorted(kept, first), pytest.approx(count / RATE_HZ)) for first, count in losses.items()]
    assert run.timeline.gaps == gaps and list(open_recording(run.record).gaps) == gaps
    recording, journal = read_recording(run.record), read_run(run.record)
    breaks = [at for (at, _), count in zip(gaps, losses.values(), strict=True) if count > 2]
    assert list(recording.breaks) == breaks
    assert [entry["at"] for entry in journal.entries if entry["kind"] == "break"] == breaks
    assert f"lost about {len(lost) / RATE_HZ:.3g} s" in " ".join(recording.warnings)
    for markers in (recording.markers, journal.markers):
        np.testing.assert_allclose([one.sample for one in markers], np.searchsorted(kept, cues), atol=1)
    assert list(Replay(run.record)) == journal.steps and not amplifier.warnings(is_renamed=False)


def test_the_stamps_show_the_whole_cycles_that_a_counter_cannot(device, tmp_path):
    run, _ = recorded(device, tmp_path / "run.xdf", COUNT % 256.0, np.arange(2400, 2400 + 257), [])
    assert sum(gap.seconds for gap in run.timeline.gaps) == pytest.approx(257 / RATE_HZ, abs=0.02)
    assert read_recording(run.record).breaks == (2400,)


def test_a_counter_that_starts_anew_is_no_loss(device, tmp_path):
    counter = np.where(COUNT < 2000, COUNT + 50_000, COUNT * 1.0)
    counter[4000:] += 9000
    run, amplifier = recorded(device, tmp_path / "run.xdf", counter, [], [])
    assert run.timeline.gaps == []
    assert "only the stamps" in amplifier.warnings(is_renamed=False)["counter"]


def test_bare_samples_are_copied_and_stamped_by_their_arrival(device):
    amplifier, buffer = DeviceAmplifier("test://", lambda url: device), np.ones((3, 8))
    device.now_s, device.script = 2.0, [buffer, DeviceData(buffer, markers=[(1, 7)])]
    first, second = amplifier.read(1, 0), amplifier.read(1, 0)
    buffer[:] = 0
    assert first.samples.all() and second.markers == [(1.996, "7")]
    np.testing.assert_allclose(first.stamps + amplifier.clock_offset(), [1.992, 1.996, 2.0])


@pytest.mark.parametrize(
    ("fault", "kind", "message"),
    [
        (OSError("unplugged"), Absent, "unplugged"),
        (KeyError("gain"), BbciError, "KeyError: 'gain'.*Mend"),
        (np.ones((8, 3)), BbciError, r"shape \(8, 3\), and not \(samples, 8\)"),
        (DeviceData(np.ones((2, 8)), stamps=[1.0]), BbciError, "2 samples, but stamps"),
        (DeviceData(np.ones((2, 8)), markers=[(2, "a")]), BbciError, "outside its 2 samples"),
    ],
)
def test_a_fault_is_explained_after_the_samples_before_it(device, fault, kind, message):
    device.script = [np.ones((2, 8)), fault]
    amplifier = DeviceAmplifier("test://", lambda url: device)
    assert len(amplifier.read(10, 1).samples) == 2
    with pytest.raises(kind, match=message):
        amplifier.read(10, 1)


def test_a_device_that_cannot_be_used_is_closed_again(device):
    device.rate_hz = 0
    with pytest.raises(BbciError, match="declares 0 Hz"):
        DeviceAmplifier("test://", lambda url: device)
    assert device.closed == 1


def test_the_example_amplifier_is_recorded_through_a_loss_and_a_restart(bbci):
    volts = 1e-6 * noise(400, 3).astype(float)
    lines = [f"{count % 256} {a!r} {b!r} {c!r}\n" for count, (a, b, c) in enumerate(volts.tolist())]
    with closing(socket.create_server(("127.0.0.1", 0))) as server:
        server.settimeout(60)
        url, plugin = f"lines://127.0.0.1:{server.getsockname()[1]}", ROOT / "examples/socket_amplifier.py"
        loop = Loop(bbci, url, "--plugin", plugin, model=power_model(("C3", "C4"), RATE_HZ))
        for part, total in ((lines[:100] + lines[120:200], 180), (lines[200:], 380)):
            with server.accept()[0] as connection:
                connection.sendall("".join(part).encode())
                loop.wait_samples(total)
        wait_for(lambda: loop.datagram()["valid"])
        recording = read_recording(loop.stop())
    np.testing.assert_allclose(recording.signal, 1e6 * np.delete(volts, np.s_[100:120], axis=0), rtol=1e-6)
    assert recording.breaks == (100, 180)
