"""Both spellers in the frame loop, with arrow keys for control."""

import pytest

from bbci_feedback.driver import Driver
from bbci_feedback.game import find_game
from bbci_feedback.window.display import Display
from bbci_feedback.window.frame_loop import FrameLoop


class HurriedDisplay(Display):
    def wait(self):
        return 0.04


def key_for(scene):
    if "selection" in scene:
        return "right" if scene["selection"]["target"] else "left"
    return "right" if scene["pointed"] == scene["target"] else "left"


@pytest.mark.parametrize("game", ["speller", "hexospell"])
def test_each_letter_is_on_disk_in_the_frame_that_shows_it(game, tmp_path):
    path, display, seen = tmp_path / "typed.txt", HurriedDisplay(), set()
    driver = Driver(find_game(game), {"text": "ok go", "words": 0, "save": str(path)})

    def after_frame(frame_loop):
        display.held = {key_for(frame_loop.scene)}
        if (typed := frame_loop.scene["typed"]) and typed not in seen:
            seen.add(typed)
            assert path.read_text(encoding="utf-8") == typed + "\n"

    FrameLoop(driver, display, [], keyboard=True, once=True).run(after_frame)
    assert seen == {"O", "OK", "OK ", "OK G", "OK GO"}
