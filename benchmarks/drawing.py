"""How long each game takes to draw a frame at 1920 x 1080, over the scenes of a simulated run.

    python benchmarks/drawing.py [GAME...]

The figures are CPU time, without the flip. The status is 1 if a game's 99th percentile is over the budget.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import thread_time

import numpy as np
import pygame

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import draw_frame
from bbci_feedback.game import GAMES, PARADIGMS, built_in, find_game
from bbci_feedback.rules import Scene
from bbci_online.recording.journal import read_run
from bbci_simulators.demos import played, trained
from bbci_simulators.users.user import simulated_user
from bbci_simulators.virtual import calibrate

SIZE, BUDGET_MS, FRAMES = (1920, 1080), 4.0, 1000


def scenes_of(name: str) -> list[Scene]:
    """The first scenes of a run, in order and so with a real run's cache misses, and its last."""
    user = simulated_user("strong", 0, session=1)
    with TemporaryDirectory() as folder:
        record = Path(folder, "run.xdf")
        if name in built_in(PARADIGMS):
            calibrate(name, user, record=record)
        else:
            played(name, user, trained(name), record=record)
        scenes = [scene for _, _, scene in read_run(record).scenes]
    return scenes[: FRAMES - 1] + scenes[-1:]


def frame_times_ms(name: str) -> list[float]:
    game, canvas, times = find_game(name), Canvas(pygame.Surface(SIZE)), []
    scenes = scenes_of(name)
    for scene in (scenes[-1], scenes[0]):  # imports the view and loads the fonts
        draw_frame(canvas, game, scene)
    for scene in scenes:
        started = thread_time()
        draw_frame(canvas, game, scene)
        times.append(1000 * (thread_time() - started))
    return times


def main() -> int:
    print("| game | median ms | p99 ms | worst ms |\n| --- | --- | --- | --- |")
    slowest = 0.0
    for name in sys.argv[1:] or [*built_in(GAMES), *built_in(PARADIGMS)]:
        median, p99, worst = np.percentile(frame_times_ms(name), [50, 99, 100])
        print(f"| {name} | {median:.2f} | {p99:.2f} | {worst:.2f} |", flush=True)
        slowest = max(slowest, p99)
    return int(slowest > BUDGET_MS)


if __name__ == "__main__":
    sys.exit(main())
