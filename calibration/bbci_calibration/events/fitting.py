"""What the trainings on events share: validation, and the parts of a model."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from bbci_calibration.events.decoders import EventDecoder, Summaries
from bbci_calibration.training.classes import Classes
from bbci_calibration.training.validation import chronological_folds
from bbci_online.decoding.classifiers import Linear
from bbci_online.decoding.features import Feature
from bbci_online.decoding.model import Model, Output
from bbci_online.eeg.arrays import Floats, Integers
from bbci_online.eeg.channels import normal_name
from bbci_online.errors import BbciError


def validated(decoder: EventDecoder, summaries: Summaries, labels: Integers) -> Floats:
    """Each event's raw output, from a decoder that learned on the other stretches of time."""
    scores = np.empty(len(labels))
    for learned, tested in chronological_folds(labels):
        fold = copy(decoder).learn(among(summaries, learned), labels[learned])
        scores[tested] = fold.scores(among(summaries, tested))
    return scores


def among(summaries: Summaries, rows: Integers) -> Summaries:
    return {name: each[rows] for name, each in summaries.items()}


def named_features(decoder: EventDecoder, output: str) -> dict[str, Feature]:
    """The features of a fitted decoder, in the order in which its classifier reads them."""
    pairs = zip(decoder.families_, decoder.features_, strict=True)
    return {f"{output}-{family.name}": feature for family, feature in pairs}


def check_two(classes: Classes, example: str) -> None:
    if len(classes) != 2:
        raise BbciError(
            f"This paradigm tells two classes apart, not {', '.join(classes)}. Name two, as in {example}."
        )


def trigger_labels(classes: Classes, *live: str) -> tuple[str, ...]:
    """The markers that were trained on, and those that the games send."""
    return tuple(dict.fromkeys((*(cue for cues in classes.values() for cue in cues), *live)))


def with_threshold(output: Output, threshold: float) -> Output:
    """The same output, with its zero moved to `threshold`."""
    assert isinstance(output.classifier, Linear)
    return replace(output, classifier=replace(output.classifier, bias=output.classifier.bias - threshold))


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
