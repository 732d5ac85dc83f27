"""Workload on six people of Zyma et al. (2019), at rest and subtracting. BBCI_DATA must hold workload/.

    python benchmarks/workload.py

Each person is left out in turn, and decoded by the live engine with a model of the other five. The AUC is
that of all valid outputs of their two recordings. `bandpower` is the log power of 4-8, 8-13 and 13-20 Hz over
5 s, on all channels, into shrinkage LDA.
"""

import os
from pathlib import Path

import numpy as np

from bbci_calibration import train
from bbci_calibration.validation.scores import az
from bbci_online import decode, read_recording

METHODS = {
    "bandpower, 19 scalp channels": {"method": "bandpower", "bad": "EEG A2-A1"},
    "bandpower, with the channel from ear to ear": {"method": "bandpower"},
    "auto": {},
}


def main() -> None:
    files = sorted(Path(os.environ["BBCI_DATA"], "workload").glob("*.edf"))
    recordings = list(map(read_recording, files))
    print("| method | each person | AUC | accuracy |")
    print("| --- " * 4 + "|")
    for title, options in METHODS.items():
        areas, accuracies = [], []
        for first in range(0, len(recordings), 2):
            others = recordings[:first] + recordings[first + 2 :]
            model = train(others, "low=*_1,high=*_2", paradigm="workload", **options).model
            low, high = (
                np.array([step.raw[0] for step in decode(model, recording) if step.valid])
                for recording in recordings[first : first + 2]
            )
            areas.append(az(np.concatenate((low, high)), np.arange(len(low) + len(high)) >= len(low)))
            accuracies.append((np.mean(low < 0) + np.mean(high > 0)) / 2)
        each = " ".join(f"{area:.2f}" for area in areas)
        print(f"| {title} | {each} | {np.mean(areas):.3f} | {np.mean(accuracies):.3f} |")


if __name__ == "__main__":
    main()
