"""A calibration in PsychoPy that marks its cues in the loop's recording. It needs nothing of bbci-online.

Start `bbci run --markers udp://:12344 --record cues.xdf`, and then run this file with PsychoPy's Python.
"""

import random
import socket

from psychopy import core, visual

LOOP = ("127.0.0.1", 12344)
TRIALS = 20  # of each class
CUE_S, GAP_S = 3.5, 2.0


def main(loop: tuple[str, int] = LOOP) -> None:
    window = visual.Window(fullscr=True, color="black")
    text = visual.TextStim(window, height=0.2)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:

        def show(words: str, marker: str, seconds: float) -> None:
            text.text = words
            text.draw()
            if marker:  # sent as the picture changes, and not when it is prepared
                window.callOnFlip(sender.sendto, marker.encode(), loop)
            window.flip()
            core.wait(seconds)

        show("+", "", GAP_S)
        for cue in random.sample(["left", "right"] * TRIALS, 2 * TRIALS):
            show(cue, cue, CUE_S)  # the name of a class opens a trial
            show("+", "cue-end", GAP_S * random.uniform(0.75, 1.25))
    window.close()


if __name__ == "__main__":
    main()
