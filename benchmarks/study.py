"""How long `bbci study` takes for 12 simulated participants on 3 days of 6 runs.

python benchmarks/study.py [FOLDER]

With a folder, the sessions and their results are kept there.
"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from joblib import Parallel, delayed
from subjects import BBCI

from bbci_calibration.training.generic import generic_model
from bbci_session.days import DayFolder
from bbci_session.folder import SessionFolder
from bbci_session.index import SessionIndex
from bbci_simulators.users.user import simulated_user
from bbci_simulators.virtual import ClosedLoop

SPEEDS = {"slow": 0.7, "fast": 1.4}


def take_part(root: Path, number: int) -> None:
    name, model = f"P{number + 1:02d}", None
    for day in (1, 2, 3):
        user = simulated_user("average", number, session=day, channels=16)
        model = model or generic_model(user.brain.channels, user.brain.rate_hz)
        index = SessionIndex(participant=name, day=day)
        folder = SessionFolder(DayFolder(root / name / f"2027-03-0{day}", index))
        for run, condition in enumerate(sorted([*SPEEDS] * 3, reverse=bool(number % 2))):
            path, settings = folder.next_file("cursor", ".xdf"), {"speed": SPEEDS[condition]}
            with ClosedLoop("cursor", user, model, settings=settings, seed=run, record=path) as loop:
                result = loop.finish().result
                model = loop.players[0].run.engine.adapted_model()
            about = {"step": "cursor", "condition": condition, "repetition": run % 3 + 1}
            folder.add(path, "feedback", "cursor", result, **about)


def main(root: Path) -> None:
    Parallel(2)(delayed(take_part)(root, number) for number in range(12))
    start_s = time.perf_counter()
    subprocess.run([*BBCI, "study", root], check=True)
    print(f"bbci study took {time.perf_counter() - start_s:.1f} s")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
