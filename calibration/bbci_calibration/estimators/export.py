"""From what a method has learned to the model that runs live."""

from dataclasses import replace

import numpy as np

from bbci_calibration.data.classes import output_classes
from bbci_calibration.estimators.method import FittedMethod
from bbci_online.decoding.accumulation import Accumulator
from bbci_online.decoding.model import Model, Output
from bbci_online.errors import BbciError


def to_model(
    learned: FittedMethod,
    channels: tuple[str, ...],
    rate_hz: float,
    step: int,
    classes: dict[str, tuple[str, ...]],
) -> Model:
    """The montage is folded into the spatial filters, and channels that none of them reads are dropped."""
    stages = [*(part.feature for part in learned.parts), *(each for _, each in learned.outputs)]
    if not all(hasattr(stage, "kind") for stage in stages):
        raise BbciError(
            "A part of this method cannot run live, so it serves only for comparisons. "
            "Choose a linear classifier, or write the part as a stage with a `kind`."
        )
    spatial = {part: learned.montage @ part.feature.filters.spatial for part in learned.parts}
    used = np.flatnonzero(np.any([each.any(axis=(0, 2)) for each in spatial.values()], axis=0))
    names = {part: f"{part.feature.kind}{number}" for number, part in enumerate(learned.parts, 1)}
    features = {
        name: replace(part.feature, filters=replace(part.feature.filters, spatial=spatial[part][:, used]))
        for part, name in names.items()
    }
    outputs = []
    for (name, pair), (parts, classifier) in zip(
        output_classes(classes).items(), learned.outputs, strict=True
    ):
        if isinstance(classifier, Accumulator):
            cues = tuple(cue for each, markers in classes.items() for cue in dict.fromkeys((each, *markers)))
            classifier = replace(classifier, cues=cues)
        outputs.append(Output(name, pair, tuple(names[part] for part in parts), classifier))
    return Model(tuple(channels[i] for i in used), rate_hz, step, classes, features, tuple(outputs))
