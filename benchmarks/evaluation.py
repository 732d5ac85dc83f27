"""Whether `bbci evaluate` gives the figures of decoding.py, which it reaches by another way.

python benchmarks/evaluation.py [METHOD ...]
"""

import sys

import numpy as np
from decoding import CLASSES, DATA, TASKS, WINDOW_MS, ours, splits

from bbci_calibration.analyses.table import ResultTable
from bbci_calibration.evaluation.comparison import evaluate


def main(methods: list[str]) -> None:
    people = sorted({path.name[:4] for path in DATA.glob("S*R03.edf")})
    groups = {
        f"{person} {task}": [DATA / f"{person}R{run:02}.edf" for run in task]
        for person in people
        for task in TASKS
    }
    found = evaluate(groups, CLASSES, methods, validation="runs", window_ms=WINDOW_MS).table.records()
    pairs = [pair for person in people for pair in splits(person)]
    rows = [
        (method, each["accuracy"], float(np.mean([ours(method, *pair) for pair in pairs])))
        for method, each in zip(methods, found, strict=True)
    ]
    print(ResultTable(("method", "bbci evaluate", "decoding.py"), rows))


if __name__ == "__main__":
    main(sys.argv[1:] or ["csp", "fbcsp", "riemann", "auto"])
