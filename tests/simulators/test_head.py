import mne
import numpy as np
import pytest

from bbci_online.errors import BbciError
from bbci_simulators.signal.head import BRAIN, SKULL, SKULL_CONDUCTIVITY, Dipole, Head, cap, lead_field


def test_the_lead_field_is_that_of_mnes_sphere_model():
    head, radius_m = Head(64), 0.095
    random = np.random.default_rng(0)
    places, moments = random.normal(size=(2, 12, 3))
    places *= random.uniform(0.3, 0.8, (12, 1)) / np.linalg.norm(places, axis=1, keepdims=True)
    info = mne.create_info(list(head.channels), 100.0, "eeg")
    electrodes = dict(zip(head.channels, radius_m * head.electrodes, strict=True))
    with mne.use_log_level("error"):
        info.set_montage(mne.channels.make_dig_montage(electrodes, coord_frame="head"))
        sphere = mne.make_sphere_model(
            (0, 0, 0), radius_m, relative_radii=(BRAIN, SKULL, 1), sigmas=(1, SKULL_CONDUCTIVITY, 1)
        )
        space = mne.setup_volume_source_space(pos={"rr": radius_m * places, "nn": moments})
        gain = mne.make_forward_solution(info, None, space, sphere, meg=False)["sol"]["data"]
    expected = np.einsum("edx,dx->de", gain.reshape(64, 12, 3), moments)

    ours = lead_field(head.electrodes, places, moments)

    np.testing.assert_allclose(ours / ours.std(), expected / expected.std(), atol=0.05)


@pytest.mark.parametrize("count", [8, 19, 64, 65, 256])
def test_every_cap_has_distinct_real_electrodes_and_covers_the_motor_areas(count):
    names = cap(count)
    assert len(set(names)) == count
    assert (
        {"C3", "Cz", "C4"} <= set(names) <= set(mne.channels.make_standard_montage("spherical_1005").ch_names)
    )


def test_a_source_is_strongest_above_itself_and_spreads_wider_from_deeper_down():
    head = Head(64)
    shallow, deep = (head.pattern(Dipole("C3", radius)) for radius in (0.75, 0.4))
    assert head.channels[shallow.argmax()] == "C3"
    assert shallow.max() == pytest.approx(1)
    assert deep[head.channels.index("Cz")] > 2 * shallow[head.channels.index("Cz")]


@pytest.mark.parametrize(
    ("channels", "message"),
    [(7, "8 to 256"), (257, "8 to 256"), (["C3", "Nose"], "'Nose' is no electrode"), (["T7", "t3"], "once")],
)
def test_a_cap_that_cannot_be_is_refused(channels, message):
    with pytest.raises(BbciError, match=message):
        Head(channels)
