"""A model that has seen none of the participant's EEG, and learns from the first trial on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bbci_calibration.classifiers.motor_prior import contrast, motor_prior
from bbci_calibration.data.classes import Classes, ClassesLike, parse_classes
from bbci_calibration.data.lights import has_lights, light_frequencies, visual_channels
from bbci_calibration.data.montage import MOTOR_CENTRES, distances, spread_over_motor_area
from bbci_calibration.data.sides import imagery_of
from bbci_calibration.features.covariances import MOST_CHANNELS, bands_at, covariances
from bbci_calibration.training import ssvep_model
from bbci_online.decoding.coadaptation.classifier import CoAdaptive
from bbci_online.decoding.features import MAX_WINDOW_MS
from bbci_online.decoding.model import MAX_STEP, STEP_MS, Model, Output, default_step
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.channels import MAX_RATE_HZ, normal_name
from bbci_online.eeg.positions import has_position
from bbci_online.errors import BbciError

METHOD = "generic"
WINDOW_MS = 750.0
LEAST_RATE_HZ, LEAST_WINDOW_MS = 50.0, 100.0
_OR_CALIBRATE = "or calibrate and use 'bbci train'."
_ON_M, _AROUND_M = 0.04, 0.055  # an area is covered by one electrode this near, or by two that near
_SHARED_M, _OWN_SHARE = 0.06, 0.02  # how far the scalp spreads a source, and an electrode's own noise


def generic_model(
    channels: Sequence[str],
    rate_hz: float,
    classes: ClassesLike = "left,right",
    *,
    window_ms: float | None = None,
    step_ms: float = STEP_MS,
) -> Model:
    """Make a model from a cap's layout alone, as `bbci generic` does. One for imagery learns as it runs.

    Parameters
    ----------
    channels
        The names of the EEG channels, in the 10-20 system or a finer one.
    rate_hz
        The sampling rate in Hz.
    classes
        Two of left, right, foot, hands and rest, each with its marker, as in `"left=T1,right=T2"`.
        Or flickering lights, as in `"13Hz,17Hz,rest"`.
    window_ms, step_ms
        The signal behind each output, and the time between outputs, in milliseconds. The window is by
        default 750 ms for imagery, and 2000 ms for lights.
    """
    parsed = check_generic(classes)
    if window_ms is None:
        window_ms = ssvep_model.WINDOW_MS if has_lights(parsed) else WINDOW_MS
    if not LEAST_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise BbciError(f"At {rate_hz:g} Hz, mu and beta rhythms cannot be read. Record at 100 Hz or more.")
    if not LEAST_WINDOW_MS <= window_ms <= MAX_WINDOW_MS:
        raise BbciError(f"--window takes {LEAST_WINDOW_MS:g} to {MAX_WINDOW_MS:g} ms, such as 750.")
    if not 0 < step_ms <= window_ms or default_step(rate_hz, step_ms) > MAX_STEP:
        raise BbciError(
            f"--step must lie between 0 and the window, and hold at most {MAX_STEP} samples. Try 40."
        )
    record = {"method": METHOD, "classes": list(parsed), "window_ms": window_ms}
    if has_lights(parsed):
        model = _for_lights(channels, rate_hz, parsed, window_ms, step_ms)
        return replace(model, training=model.training | record | {"paradigm": "ssvep"})
    return replace(
        _for_imagery(channels, rate_hz, parsed, window_ms, step_ms), training=record | {"paradigm": "imagery"}
    )


def check_generic(classes: ClassesLike) -> Classes:
    """The classes, unless no model can tell them without a calibration."""
    parsed = parse_classes(classes)
    (light_frequencies if has_lights(parsed) else class_contrast)(parsed)
    return parsed


def _for_lights(
    channels: Sequence[str], rate_hz: float, classes: Classes, window_ms: float, step_ms: float
) -> Model:
    if not channels:
        raise BbciError("There is no EEG channel. Name the channels with --channels.")
    read = tuple(channels[column] for column in visual_channels(channels))
    return ssvep_model.untrained_model(
        ssvep_model.checked_lights(classes, read, rate_hz, window_ms), read, classes, step_ms
    )


def _for_imagery(
    channels: Sequence[str], rate_hz: float, parsed: Classes, window_ms: float, step_ms: float
) -> Model:
    weights = class_contrast(parsed)
    placed = list({normal_name(name): name for name in channels if has_position(name)}.values())
    _check_cover(placed, channels, weights, list(parsed))
    read = [placed[column] for column in spread_over_motor_area(placed, MOST_CHANNELS)]
    bands = bands_at(rate_hz)
    classifier = CoAdaptive.untrained(motor_prior(read, bands, weights))
    spread = np.exp(-((distances(read, read) / _SHARED_M) ** 2) / 2)
    return Model(
        tuple(read),
        rate_hz,
        default_step(rate_hz, step_ms),
        parsed,
        {"covariances": covariances(np.eye(len(read)), bands, rate_hz, window_ms)},
        (Output("control", tuple(parsed), ("covariances",), classifier),),
        covariance=1 + spread + _OWN_SHARE * np.eye(len(read)),
    )


def class_contrast(classes: ClassesLike) -> Floats:
    """What tells the classes apart at C3, Cz and C4. Classes that physiology does not tell are refused."""
    names = list(parse_classes(classes))
    if len(names) != 2:
        raise BbciError(f"A generic model tells two classes, not {len(names)}. Name two, {_OR_CALIBRATE}")
    first, second = map(imagery_of, names)
    if first is None or second is None:
        raise BbciError(
            f"A generic model does not know where in the brain {names[first is not None]!r} shows. Name the "
            f"classes left, right, foot, hands or rest, as in left=T1,right=T2, {_OR_CALIBRATE}"
        )
    if first == second:
        raise BbciError(
            f"{names[0]!r} and {names[1]!r} use the same area of the brain, so a generic model cannot tell "
            "them apart. Choose two of left, right and foot."
        )
    return contrast(first, second)


def _check_cover(placed: list[str], channels: Sequence[str], weights: Floats, classes: list[str]) -> None:
    if not placed:
        shown = ", ".join(name[:20] for name in channels[:4]) or "none"
        raise BbciError(
            f"The EEG channels' names ({shown}{', ...' * (len(channels) > 4)}) do not tell where they lie. "
            "Give their 10-20 names, as in --channels C3,Cz,C4 or --channels A1=C3,A2=Cz,A3=C4."
        )
    away = distances(MOTOR_CENTRES, placed)
    is_covered = (away.min(axis=1) <= _ON_M) | ((away <= _AROUND_M).sum(axis=1) >= 2)
    if missing := [
        name for name, lacks in zip(MOTOR_CENTRES, ~is_covered & (weights != 0), strict=True) if lacks
    ]:
        raise BbciError(
            f"The cap has no electrode at or near {' or '.join(missing)}, where {classes[0]} and "
            f"{classes[1]} differ. Place one there, {_OR_CALIBRATE}"
        )
