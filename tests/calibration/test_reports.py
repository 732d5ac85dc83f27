from base64 import b64decode
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

from bbci_calibration.reports.run import write_run_report
from bbci_calibration.reports.training import write_training_report
from bbci_calibration.training import train
from bbci_calibration.training.result import LeftOut
from bbci_online.eeg.channels import channel
from bbci_online.eeg.source import Source
from bbci_online.errors import BbciError
from bbci_online.recording.recorder import Delay
from bbci_online.runtime.run import Run
from bbci_simulators import simulated_calibration, simulated_user
from bbci_simulators.virtual import ClosedLoop, calibrate
from support.models import CHANNELS, noise, power_model

ODD = '<script>$\\x{$&"手'
SMALL = {"channels": 16, "rate_hz": 100.0}


class Page(HTMLParser):
    """The text of a report and of its figures, with its tags and all that it refers to."""

    def __init__(self, path):
        super().__init__()
        self.texts, self.drawn, self.tags, self.addresses = [], [], set(), []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " | ".join(self.texts).replace("\xa0", " ")

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]
        if tag == "img":
            svg = ElementTree.fromstring(b64decode(dict(attributes)["src"].partition(",")[2]))
            self.drawn += [each.text for each in svg.iter("{http://www.w3.org/2000/svg}text")]

    def handle_data(self, data):
        self.texts.append(data)

    @property
    def is_self_contained(self):
        return all(each.startswith("data:") for each in self.addresses) and "script" not in self.tags


@pytest.fixture(scope="module")
def calibration():
    return simulated_calibration("strong", trials=30, **SMALL)


@pytest.fixture(scope="module")
def training(calibration):
    return train(calibration, method="csp")


def test_a_training_report_has_the_verdict_and_every_section(training, tmp_path):
    left_out = (LeftOut("day-1.xdf", 12.5, "left", "an artifact"),)
    details = replace(training.details, left_out=left_out, bad_channels={"T7": "flat"})
    write_training_report(
        replace(training, details=details, warnings=("Mind the eyes.",)), tmp_path / "r.html"
    )
    page = Page(tmp_path / "r.html")
    low, high = training.estimate.interval
    for text in (
        "Better than chance",
        f"{100 * training.accuracy:.1f} %",
        f"{100 * low:.0f} % to {100 * high:.0f} %",
        f"Chance bound | {100 * training.estimate.chance_bound:.0f} %",
        training.advice,
        "Mind the eyes.",
        "T7 | flat",
        "day-1.xdf | 12.5 | left | an artifact",
    ):
        assert text in page.text
    assert {"Accuracy (%)", "signed r²", "Change of power (%)", "pattern", "filter", "C3", "C4"} <= set(
        page.drawn
    )
    assert page.is_self_contained


def test_a_poor_model_on_two_unknown_channels_says_so_and_text_stays_text(calibration, tmp_path):
    signal = noise(len(calibration.signal), 2)
    recording = replace(calibration, signal=signal, channels=(ODD, "\x01B"), kinds=())
    write_training_report(train(recording, {ODD: "left", "_b": "right"}, method="csp"), tmp_path / "r.html")
    page = Page(tmp_path / "r.html")
    assert "Not better than chance" in page.text and f"Training: {ODD} / _b" in page.text
    assert ODD in page.drawn and " _b" in page.drawn
    assert page.is_self_contained


@pytest.mark.parametrize(
    ("game", "trials", "paradigm", "expected"),
    [
        ("oddball", 1, "erp", {"Potential (µV)", "target"}),
        ("selfpaced", 30, "selfpaced", {"Potential (µV)", "Error (%)"}),
    ],
)
def test_trainings_on_events_get_their_own_figures(game, trials, paradigm, expected, tmp_path):
    user = simulated_user("strong", channels=8, rate_hz=100.0)
    recording = calibrate(game, user, settings={"trials": trials})
    write_training_report(train(recording, paradigm=paradigm), tmp_path / "r.html")
    page = Page(tmp_path / "r.html")
    assert expected <= set(page.drawn) and "Power (dB)" not in page.drawn


@pytest.fixture(scope="module")
def played(training, tmp_path_factory):
    """A cursor run with a change, a note and delays of 1 to 100 ms; and the game's own result."""
    path = tmp_path_factory.mktemp("run") / "run.xdf"
    user = simulated_user("strong", session=1, **SMALL)
    with ClosedLoop("cursor", user, training.model, settings={"trials": 8}, record=path) as loop:
        run = loop.players[0].run
        for step in range(100):
            loop.tick()
            run.recorder.timing(loop.time_s, Delay.OUTPUT, step, (step + 1) / 1000)
        run.set({"bias": 0.25})
        run.note(loop.time_s, ODD)
        run.recorder.timing(loop.time_s, Delay.FLIP, 99, 0.012)
        run.recorder.timing(loop.time_s, Delay.CHANGE, 100, 0.03)
        return path, loop.finish().result


def test_the_command_reports_hits_changes_notes_and_timing(played, bbci):
    path, result = played
    summary = bbci.json("report", path)
    assert [summary[name] for name in ("trials", "hits", "bits_per_minute")] == [
        8,
        result["hits"],
        result["bits_per_minute"],
    ]
    assert [each["median_ms"] for each in summary["timing"]] == pytest.approx([50.5, 12, 30])
    page = Page(path.with_suffix(".html"))
    for text in (f"{result['hits']} of 8 hits", "4.00 | change | bias=0.25, from step 100", f"note | {ODD}"):
        assert text in page.text
    assert {"control", "Raw output", "Arrival to the flip that shows it", "UDP change to its effect"} <= set(
        page.drawn
    )
    assert page.is_self_contained


def test_a_cut_file_is_reported_with_a_warning(played, tmp_path):
    whole = played[0].read_bytes()
    (tmp_path / "cut.xdf").write_bytes(whole[: 2 * len(whole) // 3])
    summary = write_run_report(tmp_path / "cut.xdf", tmp_path / "cut.html")
    assert 0 < summary["trials"] < 8
    assert "was not closed" in Page(tmp_path / "cut.html").text


@pytest.mark.parametrize("model", [None, power_model(triggered=True)], ids=["no model", "triggered"])
def test_a_run_without_a_game_is_reported_too(model, tmp_path):
    with Run(model, tmp_path / "run.xdf") as run:
        run.connect(Source(ODD, tuple(map(channel, CHANNELS)), 100.0))
        run.mark("key", 1.0)
        run.push(noise(200), np.arange(200) / 100)
        run.push(noise(200), 5 + np.arange(200) / 100)
    write_run_report(tmp_path / "run.xdf", tmp_path / "run.html")
    page = Page(tmp_path / "run.html")
    assert "No scored trials" in page.text and "cause=gap" in page.text and "key | 1" in page.text
    assert ("side" in page.drawn) == bool(model)


def test_a_report_never_replaces_its_recording_and_needs_a_run(played, tmp_path):
    with pytest.raises(BbciError, match="never overwritten"):
        write_run_report(played[0], played[0])
    (tmp_path / "other.xdf").write_bytes(b"XDF:")
    with pytest.raises(BbciError, match="holds no run"):
        write_run_report(tmp_path / "other.xdf", tmp_path / "r.html")
