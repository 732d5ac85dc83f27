import json
import zipfile
from dataclasses import dataclass, replace
from io import BytesIO

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bbci_online.decoding.engine import Engine
from bbci_online.decoding.features import BandPower
from bbci_online.decoding.model_file import load_model, model_from_bytes, model_to_bytes, save_model
from bbci_online.errors import BbciError
from support.models import noise, power_model

MODEL = power_model(triggered=True)
DATA = model_to_bytes(MODEL)


def members():
    with zipfile.ZipFile(BytesIO(DATA)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(changes):
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in (members() | changes).items():
            archive.writestr(name, data)
    return buffer.getvalue()


def edited(old, new):
    assert old in members()["model.json"]
    return packed({"model.json": members()["model.json"].replace(old, new)})


def test_a_saved_model_decodes_the_same(tmp_path):
    save_model(MODEL, tmp_path / "new folder" / "a.bbci")
    loaded = load_model(tmp_path / "new folder" / "a.bbci")
    assert Engine(loaded).push(noise(300)) == Engine(MODEL).push(noise(300))
    assert model_to_bytes(loaded) == DATA


def test_a_labs_own_stage_is_saved_only_if_it_opens_again_as_itself(tmp_path):
    @dataclass(frozen=True, eq=False)
    class Named(BandPower):
        kind = "named-in-the-body"

    class Nameless(BandPower):
        pass

    @dataclass(frozen=True, eq=False)
    class Listing(BandPower, kind="listing"):
        picks: set = (1, 2)

    def save(stage):
        power = stage(MODEL.features["power"].filters, 400.0)
        save_model(replace(MODEL, features=MODEL.features | {"power": power}), tmp_path / "a.bbci")

    save(Named)
    for stage, message in ((Nameless, "Nameless has no kind"), (Listing, "would be saved")):
        with pytest.raises(BbciError, match=message):
            save(stage)
    assert type(load_model(tmp_path / "a.bbci").features["power"]) is Named


def test_a_model_never_replaces_a_recording(tmp_path):
    (tmp_path / "run").write_bytes(b"XDF:...")
    with pytest.raises(BbciError, match="never overwritten"):
        save_model(MODEL, tmp_path / "run")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"XDF:..."]


def test_a_failed_save_leaves_the_old_model(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    save_model(MODEL, tmp_path / "a.bbci")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(BbciError, match="No space left"):
        save_model(power_model(), tmp_path / "a.bbci")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [DATA]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"version": 2', b'"version": 3', "Update bbci-online"),
        (b'"band_power"', b'"os.system"', "--plugin"),
        (b'"step": 4', b'"step": 1000000000', "a step holds"),
        (b'"window_ms": 300.0', b'"window_ms": 200.0', "not a usable model"),
        (b'"bias": 0.1', b'"bias": NaN', "NaN"),
    ],
)
def test_a_wrong_model_is_refused_with_the_cause(old, new, message):
    with pytest.raises(BbciError, match=message):
        model_from_bytes(edited(old, new), "m")


def test_a_pickled_array_is_refused():
    buffer = BytesIO()
    np.save(buffer, np.array([{}]), allow_pickle=True)
    with pytest.raises(BbciError, match="not float64"):
        model_from_bytes(packed({"0.npy": buffer.getvalue()}), "m")


def test_a_model_that_unpacks_too_large_is_refused():
    with pytest.raises(BbciError, match="unpacks to over 128 MB"):
        model_from_bytes(packed({"0.npy": bytes(129 * 2**20)}), "m")


def loads_and_runs_or_is_refused(data):
    try:
        model = model_from_bytes(data, "m")
    except BbciError as error:
        assert str(error).startswith("m ")
    else:
        assert all(
            np.isfinite(step.control).all() for step in Engine(model).push(noise(100, len(model.channels)))
        )


@given(st.integers(0, len(DATA) - 1), st.binary(max_size=8))
def test_damaged_bytes_never_crash(at, junk):
    loads_and_runs_or_is_refused(DATA[:at] + junk + DATA[at + 4 :])


@given(
    st.data(), st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.lists(st.integers())
)
def test_a_wrong_value_anywhere_never_crashes(data, value):
    node = index = json.loads(members()["model.json"])
    while True:
        key = data.draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (isinstance(node[key], dict | list) and node[key] and data.draw(st.integers(0, 5))):
            break
        node = node[key]
    node[key] = value
    loads_and_runs_or_is_refused(packed({"model.json": json.dumps(index)}))
