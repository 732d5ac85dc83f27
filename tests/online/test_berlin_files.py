"""The `.mat` files of the Berlin toolbox and of the BCI competitions."""

import io

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from bbci_online.errors import BbciError
from bbci_online.io.formats import matlab
from bbci_online.io.reading import read_recording
from support.models import noise

COUNTS = np.rint(100 * noise(200, 3)).astype(np.int16)
CLAB, CLASSES = np.array(["C3", "Cz", "EOGh"], object), np.array(["left", "foot"], object)
NFO, POS, Y = {"fs": 100.0, "clab": CLAB}, np.array([1.0, 51, 200]), np.array([[1, 0, 1], [0, 1, 0]])
TIMED = {"time": 10 * POS, "y": Y, "className": CLASSES}
BY_CHANNEL = {f"ch{i + 1}": COUNTS[:, [i]] for i in range(3)}
LAYOUTS = {
    "competition III": {"cnt": COUNTS, "nfo": NFO, "mrk": {"pos": POS, "y": [1, 2, 1], "className": CLASSES}},
    "competition IV": {
        "cnt": COUNTS,
        "nfo": NFO | {"classes": CLASSES},
        "mrk": {"pos": POS, "y": [-1, 1, -1]},
    },
    "old toolbox": {
        "dat": NFO | {"resolution": [0.1] * 3},
        "nfo": NFO,
        "mrk": {"pos": 10 * POS, "fs": 1000, "y": Y, "toe": [1, 2, 1], "className": CLASSES},
        **BY_CHANNEL,
    },
    "new toolbox": {"dat": NFO, "nfo": NFO | {"resolution": [0.1] * 3}, "mrk": TIMED, **BY_CHANNEL},
    "one matrix": {"dat": NFO | {"x": COUNTS, "resolution": 0.1}, "mrk": TIMED},
    "workspace": {"cnt": NFO | {"x": COUNTS / 10}, "nfo": {"resolution": [np.nan, 0.1, 1]}, "mrk": TIMED},
    "millivolts": {"cnt": NFO | {"x": COUNTS.T / 1e4, "yUnit": "mV"}, "mrk": TIMED},
}
MARKERS = ((0, "left"), (50, "foot"), (199, "left"))


def saved(variables, **options):
    file = io.BytesIO()
    savemat(file, variables, **options)
    return file.getvalue()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("berlin") / "imag.mat"

    def read(data):
        path.write_bytes(data if isinstance(data, bytes) else saved(data))
        return read_recording(path)

    return read


def assert_is_the_recording(recording):
    np.testing.assert_allclose(recording.signal, COUNTS / 10, rtol=1e-6)
    assert (recording.channels, recording.eeg_channels) == (tuple(CLAB), ("C3", "Cz"))
    assert (recording.rate_hz, recording.markers, recording.warnings) == (100, MARKERS, ())


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_recording(read, layout):
    assert_is_the_recording(read(saved(LAYOUTS[layout], do_compression="toolbox" in layout)))


def test_version_7_3_is_read_but_no_other_file_through_it(tmp_path):
    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field in value.items():
                put(item, *field)
        elif isinstance(value, str):
            item, kind = group.create_dataset(name, data=np.uint16([[ord(c)] for c in value])), "char"
        elif np.asarray(value).dtype == object:
            cells = [[put(group.file.require_group("#refs#"), text, text).ref] for text in value]
            item, kind = group.create_dataset(name, data=cells, dtype=h5py.ref_dtype), "cell"
        else:
            item = group.create_dataset(name, data=np.atleast_2d(value).T)
            kind = "int16" if item.dtype == np.int16 else "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        for variable in LAYOUTS["competition III"].items():
            put(file, *variable)
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + path.read_bytes()[128:])
    assert_is_the_recording(read_recording(path))
    with h5py.File(path, "a") as file:
        file["more"] = h5py.ExternalLink("other.mat", "/cnt")
    with pytest.raises(BbciError, match="it holds links"):
        read_recording(path)


@pytest.mark.parametrize(
    ("mrk", "labels"),
    [
        ({"pos": POS, "y": [2, np.nan, 2], "className": CLASSES}, ["foot", "unlabelled", "foot"]),
        ({"pos": POS, "y": [-1, 1, 1]}, ["-1", "1", "1"]),
        ({"pos": POS, "toe": [7, 8, 9]}, ["7", "8", "9"]),
        (TIMED | {"y": [1, 0, 1], "className": "left", "event": {"desc": [1, 5, 1]}}, ["left", "5", "left"]),
        (TIMED | {"time": 10.0, "y": [[0], [1]]}, ["foot"]),
        (TIMED | {"y": Y.T}, ["left", "foot", "left"]),
        ([], []),
    ],
)
def test_a_marker_is_labelled_by_its_class_or_else_by_its_code(read, mrk, labels):
    assert [label for _, label in read({"cnt": COUNTS, "nfo": NFO, "mrk": mrk}).markers] == labels


def test_joined_files_have_breaks_and_stray_markers_are_told(read):
    recording = read({"cnt": NFO | {"x": COUNTS[:150] / 10, "T": [100, 50]}, "mrk": TIMED})
    assert (recording.breaks, recording.markers) == ((100,), MARKERS[:2])
    assert "1 markers lie outside" in recording.warnings[0]


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        (
            {"data": COUNTS, "label": [1, 2]},
            "without the Berlin toolbox's cnt, mrk and nfo; it has data, label",
        ),
        ({"cnt": COUNTS}, "no sampling rate"),
        ({"cnt": COUNTS[:, :2], "nfo": NFO}, "3 names in clab for 2 channels"),
        ({"dat": NFO | {"x": np.ones((9, 3, 4))}}, "it holds epochs"),
        ({"dat": NFO, "ch1": COUNTS[:, 0]}, "lacks the samples, ch2"),
        ({"cnt": COUNTS, "nfo": NFO, "mrk": TIMED | {"y": [1, 2]}}, "mrk.y does not fit"),
        ({"cnt": np.ones((2, 2000)), "nfo": {"fs": 100}}, "2000 channels"),
    ],
)
def test_any_other_mat_file_is_refused_with_the_cause(read, variables, cause):
    with pytest.raises(BbciError, match=cause):
        read(variables)


def test_a_file_that_unpacks_beyond_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(matlab, "_ALWAYS_ALLOWED", 0)
    with pytest.raises(BbciError, match="unpacks to more than the limit"):
        read(saved({"cnt": np.zeros((100_000, 3)), "nfo": NFO}, do_compression=True))


def assert_sound_or_refused(read, data):
    try:
        recording = read(data)
    except BbciError as error:
        assert "imag.mat" in str(error)
    else:
        assert recording.signal.shape[1] == len(recording.channels)
        assert all(0 <= at < len(recording.signal) for at, _ in recording.markers)


SHORT = saved({"cnt": COUNTS[:4], "nfo": NFO, "mrk": TIMED})
ODD = [[], "text", np.nan, 1e300, -1, [1, 2], np.ones((2, 2, 2)), CLASSES, {"a": 1}, 1j]


def test_a_text_without_a_shape_does_not_crash_scipy(read):
    shape = np.int32([5, 8, 1, 4]).tobytes()
    assert shape in SHORT
    with pytest.raises(BbciError, match="cannot be read as a MATLAB file"):
        read(SHORT.replace(shape, np.int32([5, 0, 1, 0]).tobytes()))


@given(st.lists(st.tuples(st.integers(120, len(SHORT) - 1), st.integers(0, 255)), max_size=3), st.booleans())
def test_any_damage_gives_a_sound_recording_or_a_refusal(read, edits, is_cut):
    data = bytearray(SHORT)
    for at, byte in edits:
        data[at] = byte
    assert_sound_or_refused(read, bytes(data[: edits[0][0]] if edits and is_cut else data))


@given(st.sampled_from(list(LAYOUTS)), st.data())
def test_any_odd_field_gives_a_sound_recording_or_a_refusal(read, layout, data):
    variables, odd = dict(LAYOUTS[layout]), data.draw(st.sampled_from(ODD))
    name = data.draw(st.sampled_from(list(variables)))
    if isinstance(variables[name], dict) and data.draw(st.booleans()):
        odd = variables[name] | {data.draw(st.sampled_from(list(variables[name]))): odd}
    assert_sound_or_refused(read, variables | {name: odd})
