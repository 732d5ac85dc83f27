"""What adaptation recovers of the simulator's shift between calibration and feedback.

    python benchmarks/adaptation.py

Each of 8 simulated people of the average profile calibrates, and then does 60 more cued trials in the
state of feedback. The score is the sign of all windows that end 1.25 to 3.5 s after a cue.
"""

import numpy as np
from threadpoolctl import threadpool_limits

from bbci_calibration import train
from bbci_online import Model, Recording, decode
from bbci_simulators import simulated_calibration

PEOPLE, SHIFTS, KINDS = range(8), (0, 1, 2), ("off", "bias", "supervised")
RATE_HZ, SCORED_S = 100.0, (1.25, 3.5)


def accuracy(model: Model, run: Recording, kind: str) -> float:
    signs = np.array([step.raw[0] > 0 for step in decode(model, run, {"adapt": kind})])
    first, last = (round(time_s / model.step_s) for time_s in SCORED_S)
    cues = [(at // model.step, label) for at, label in run.markers if label in model.classes]
    return float(np.mean([signs[at + first : at + last] == (label == "right") for at, label in cues]))


def main() -> None:
    models = [train(simulated_calibration("average", seed, rate_hz=RATE_HZ)).model for seed in PEOPLE]
    print("shift", *(f"{kind:>10}" for kind in KINDS))
    for shift in SHIFTS:
        runs = [
            simulated_calibration("average", seed, rate_hz=RATE_HZ, session=1, shift=shift) for seed in PEOPLE
        ]
        means = [
            np.mean([accuracy(*each, kind) for each in zip(models, runs, strict=True)]) for kind in KINDS
        ]
        print(f"{shift:5}", *(f"{mean:10.3f}" for mean in means), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
