"""The pictures of the applications and the playback, from runs of the simulated user.

python docs/scripts/screenshots.py [NAME...]
"""

import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import pygame

from bbci_feedback.drawing.canvas import Canvas
from bbci_feedback.drawing.frame import draw_frame
from bbci_feedback.driver import Driver
from bbci_feedback.game import GAMES, PARADIGMS, built_in, find_game
from bbci_feedback.playback.data import load_playback
from bbci_feedback.playback.position import PlaybackPosition
from bbci_feedback.playback.view import draw_playback
from bbci_feedback.rules import Control, Inputs, Scene
from bbci_online.recording.journal import read_run
from bbci_simulators.demos import played, trained
from bbci_simulators.users.user import simulated_user
from bbci_simulators.virtual import calibrate, play

DOCS = Path(__file__).parents[1]
SIZE = (1280, 720)

# The picture shows the first such scene in the second half of a run.
MOMENTS: dict[str, Callable[[Scene], object]] = {
    "cursor": lambda scene: scene["selection"]["phase"] == "move" and scene["selection"]["x"] > 0.5,
    "basket": lambda scene: 0.6 < scene["selection"]["progress"] < 1 and scene["selection"]["x"] < -0.4,
    "brainpong": lambda scene: 0.55 < scene["ball"][1] < 0.7 and scene["heading"][1] > 0 and scene["rally"],
    "speller": lambda scene: scene["selection"]["phase"] == "move" and scene["selection"]["x"] > 0.5,
    "hexospell": lambda scene: scene["phase"] == "move" and scene["length"] > 0.5,
    "arm": lambda scene: scene["bend"] < -0.95 and scene["moved"] == scene["wanted"],
    "p300": lambda scene: scene["target"] in scene["lit"] and scene["symbols"][scene["target"]].isalpha(),
    "pinball": lambda scene: scene["multiplier"] > 2 and max(scene["glows"]) > 0.6 and scene["trail"],
    "ssvep": lambda scene: scene["phase"] == "flicker" and min(scene["levels"]) < 0.1,
    "workload": lambda scene: scene["in_block"] and scene["done"] == 5 and scene["course"][-12][1],
    "neurofeedback": lambda scene: scene["held"] > 0.6,
    "oddball": lambda scene: scene["lit"],
    "prediction": lambda scene: scene["pressed"] is not None,
    "imagery": lambda scene: scene["cue"],
    "eyes": lambda scene: scene["instruction"],
}
OTHERS = ("playback", "instructions", "imagery")

SETTINGS = {
    "imagery": {"style": "moving"},
    "rest": {"rest_s": 1, "settle_s": 20},
    "instruction": {
        "text": "Welcome.\n\nYou will see L or R. While it shows, imagine that you squeeze a ball with that "
        "hand. Try to feel the movement, but keep your hands still.",
        "show_s": 20,
    },
}


def recorded(name: str, folder: Path) -> Path:
    record, user = folder / "run.xdf", simulated_user("strong", 0, session=1)
    if name in built_in(PARADIGMS):
        calibrate(name, user, settings=SETTINGS.get(name), record=record)
    elif name == "brainpong":
        users = [user, simulated_user("average", 1, session=1)]
        play(name, users, [trained(name), trained(name, "average", 1)], record=record)
    else:
        played(name, user, trained(name), record=record)
    return record


def draw(canvas: Canvas, name: str, folder: Path) -> None:
    if name == "playback":
        data = load_playback(recorded("cursor", folder))
        draw_playback(canvas, data, PlaybackPosition(data.duration_s, 0.6 * data.duration_s))
    elif name == "instructions":
        driver = Driver(find_game("cursor"), {"instructions": "on"})
        driver.tick(Inputs((Control({"control": 0.0}, True),)), 0.04)
        draw_frame(canvas, driver.game, driver.scene())
    else:
        scenes = [scene for _, _, scene in read_run(recorded(name, folder)).scenes]
        telling = filter(MOMENTS.get(name, bool), scenes[len(scenes) // 2 :])
        draw_frame(canvas, find_game(name), next(scene for scene in telling if "panel" not in scene))


def main() -> None:
    for name in sys.argv[1:] or [*built_in(GAMES), *OTHERS]:
        surface = pygame.Surface(SIZE)
        with TemporaryDirectory() as folder:
            draw(Canvas(surface), name, Path(folder))
        pygame.image.save(surface, DOCS / "images" / f"{name}.png")
        print(f"docs/images/{name}.png", flush=True)


if __name__ == "__main__":
    main()
