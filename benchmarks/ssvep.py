"""SSVEP on five people of Kalunga et al. (2016): three lights and rest. BBCI_DATA must hold ssvep/.

    python benchmarks/ssvep.py

Each session is left out in turn, and decoded by the live engine with a model of the person's other sessions.
A trial is scored by the largest output 4 s after its event, which reads the last 2 s.

Then each trial is played to the application, with its default settings, from 1 s after the event, when the
response begins. A trial of rest is a hit if nothing is chosen in 5 s.
"""

import os
from itertools import groupby
from pathlib import Path

import numpy as np

from bbci_calibration import generic_model, train
from bbci_feedback import Control, Inputs
from bbci_feedback.games.ssvep.rules import SsvepRules, SsvepSettings
from bbci_online import Model, Recording, decode, read_recording

CLASSES = {"rest": "1", "13Hz": "2", "21Hz": "3", "17Hz": "4"}
SCORED_S, ONSET_S = 4.0, 1.0
SETTINGS = SsvepSettings(external=True, warning_s=0, cue_s=0.1, timeout_s=5.0, trials=1)


def played(name: str, outputs: np.ndarray, step_s: float) -> dict:
    rules = SsvepRules(SETTINGS, tuple(CLASSES), 0)
    rules.targets = [name]
    while not rules.tick(Inputs(), step_s):
        pass
    for row in outputs:
        if rules.tick(Inputs((Control(dict(zip(CLASSES, row, strict=True)), True),)), step_s):
            break
    return rules.result()


def scored(model: Model, session: Recording) -> list[float]:
    """The accuracy at a fixed time; and the application's hits on lights, on rest, and time to choose."""
    outputs = np.array([step.raw for step in decode(model, session)])
    right, lights, rests = [], [], []
    for sample, code in session.markers:
        label = list(CLASSES.values()).index(code)
        scored_at, onset = ((sample + round(s * session.rate_hz)) // model.step for s in (SCORED_S, ONSET_S))
        right.append(outputs[scored_at - 1].argmax() == label)
        (lights if label else rests).append(played(list(CLASSES)[label], outputs[onset:], model.step_s))
    times_s = [result["seconds_to_choose"] for result in lights if result["choices"]]
    return [
        np.mean(right),
        *(np.mean([each["hits"] for each in part]) for part in (lights, rests)),
        np.mean(times_s),
    ]


def main() -> None:
    files = sorted(Path(os.environ["BBCI_DATA"], "ssvep").glob("*_raw.fif"))
    results: dict[str, list] = {"generic": [], "calibrated": []}
    for _, paths in groupby(files, lambda path: path.name.partition("-")[0]):
        sessions = list(map(read_recording, paths))
        generic = generic_model(sessions[0].channels, sessions[0].rate_hz, CLASSES)
        trained = [
            train([s for s in sessions if s is not one], CLASSES, paradigm="ssvep").model for one in sessions
        ]
        results["generic"].append(np.mean([scored(generic, one) for one in sessions], axis=0))
        results["calibrated"].append(np.mean(list(map(scored, trained, sessions)), axis=0))
    print("| model | each person | accuracy | lights hit | rest kept | seconds to choose |")
    print("| --- " * 6 + "|")
    for name, people in results.items():
        each = " ".join(f"{person[0]:.2f}" for person in people)
        print(f"| {name} | {each} | " + " | ".join(f"{mean:.3f}" for mean in np.mean(people, axis=0)) + " |")


if __name__ == "__main__":
    main()
