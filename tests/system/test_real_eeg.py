"""The main job on a person's EEG: train on two runs, stream the third, tune it, and replay."""

import mne
import numpy as np

from bbci_online import Rig, read_run
from bbci_online.network.control import NoAnswer
from support.data import real
from support.ending import ask_to_end
from support.processes import free_port, stream_name, wait_for
from support.rigs import xdf_streams


def test_a_recorded_person_drives_the_cursor_and_the_run_verifies(bbci):
    *calibration, test_run = (real(f"physionet/S001R{number:02}.edf") for number in (6, 10, 14))
    name, port = stream_name(), free_port()
    trained = bbci.json(
        "train", *calibration, "--classes", "fists=T1,feet=T2", "--out", "m.bbci", "--no-report"
    )
    assert trained["usable"]

    def state():
        try:
            return Rig(port).request({"get": True})
        except NoAnswer:
            return {"params": {}}

    loop = bbci.start("run", "m.bbci", "--stream", name, "--record", "run.xdf", "--port", port)
    bbci.start("feedback", "cursor", "--headless", "--port", port, "--set", "countdown_s=0")
    wait_for(lambda: "feedback.paused" in state()["params"])
    amplifier = bbci.start("play", test_run, "--stream", name, "--speed", 20)
    wait_for(lambda: state()["samples"] > 6000)
    step = Rig(port).set({"bias": 0.3})
    assert amplifier.wait(60) == 0
    ask_to_end(loop)
    assert loop.wait(30) == 0

    raw, run = mne.io.read_raw_edf(test_run, verbose="error"), read_run(bbci.folder / "run.xdf")
    recorded = xdf_streams(bbci.folder / "run.xdf", "EEG")[0]["time_series"]
    np.testing.assert_allclose(recorded, 1e6 * raw.get_data().T, atol=1e-3)
    cues = [marker for marker in run.markers if marker.label in ("T0", "T1", "T2")]
    assert cues == [(round(160 * each["onset"]), each["description"]) for each in raw.annotations]
    before, at = run.steps[step - 1 : step + 1]
    assert before.control == before.raw and at.control == [at.raw[0] + 0.3]
    assert len({scene["selection"]["x"] for _, _, scene in run.scenes}) > 10
    assert "no difference" in bbci.run("replay", "run.xdf", "--verify").stdout
