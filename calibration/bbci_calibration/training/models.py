"""Joining the outputs of two models."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bbci_online.decoding.features import Feature
from bbci_online.decoding.model import Model, Output
from bbci_online.eeg.channels import normal_name


def extended(base: Model, added: Model) -> Model:
    """`base` with the outputs of `added` after its own. They replace any of the same name."""
    known = set(map(normal_name, base.channels))
    channels = base.channels + tuple(name for name in added.channels if normal_name(name) not in known)
    kept = [output for output in base.outputs if output.name not in {each.name for each in added.outputs}]
    features = _widened(base, kept, channels) | _widened(added, added.outputs, channels)
    training = {"extends": base.training}
    return Model(channels, base.rate_hz, base.step, base.classes, features, (*kept, *added.outputs), training)


def _widened(model: Model, outputs: Sequence[Output], channels: tuple[str, ...]) -> dict[str, Feature]:
    """The features that `outputs` read, with no weight on the channels that `model` lacks."""
    places = np.equal.outer(*(np.array(list(map(normal_name, each))) for each in (channels, model.channels)))
    features = {name: model.features[name] for output in outputs for name in output.features}
    return {
        name: replace(feature, filters=replace(feature.filters, spatial=places @ feature.filters.spatial))
        for name, feature in features.items()
    }
