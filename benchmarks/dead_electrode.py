"""What a dead electrode costs `auto` on the PhysioNet recordings, with and without its estimate.

    python benchmarks/dead_electrode.py [CHANNELS ...]    # such as C3 C4 C3,C4,Cz

Train on the first two runs of a task, and test on the third, in which the channels are flat throughout.
The score is that of `decoding.py`; an invalid output counts as the first class.
"""

import sys
from dataclasses import replace

import numpy as np
from decoding import CLASSES, DATA, WINDOW_MS, live_accuracy, splits
from threadpoolctl import threadpool_limits

from bbci_calibration.training.kinds import find_kind
from bbci_calibration.training.pipeline import prepare
from bbci_calibration.training.redundancy import with_covariance
from bbci_calibration.training.trainer import TrainingSettings
from bbci_online import Model, Recording
from bbci_online.eeg.channels import find_channels


def trained(learned: list[Recording]) -> Model:
    trainer = prepare(find_kind("imagery"), learned, CLASSES, TrainingSettings(window_ms=WINDOW_MS))
    model = trainer.model(trainer.fit(np.arange(len(trainer.labels)), "auto"))
    return with_covariance(model, trainer.signals)


def flattened(run: Recording, names: str) -> Recording:
    signal = run.signal.copy()
    signal[:, find_channels(names.split(","), run.channels, run.name)] = 0
    return replace(run, signal=signal)


def main(choices: list[str]) -> None:
    people = sorted({path.name[:4] for path in DATA.glob("S*R03.edf")})
    pairs = [(trained(learned), run) for person in people for learned, run in list(splits(person))[2::3]]
    print(f"all channels sound: {np.mean([live_accuracy(*pair) for pair in pairs]):.3f}")
    for names in choices:
        dead = [(model, flattened(run, names)) for model, run in pairs]
        estimated = np.mean([live_accuracy(*pair) for pair in dead])
        plain = np.mean([live_accuracy(replace(model, covariance=None), run) for model, run in dead])
        print(f"{names} flat: {estimated:.3f} estimated, {plain:.3f} not", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main(sys.argv[1:] or ["C3", "C4", "C3,C4,Cz"])
