"""The playback's window."""

from contextlib import closing
from pathlib import Path

from bbci_feedback.playback.data import load_playback
from bbci_feedback.playback.position import PlaybackPosition
from bbci_feedback.playback.view import draw_playback, sought
from bbci_feedback.window.display import Window, has_display
from bbci_online.errors import BbciError


def show(path: str | Path, *, once: bool = False) -> None:
    """Play back what the participant saw, with the outputs and markers, until the window is closed.

    With `once` it closes at the run's end.
    """
    data = load_playback(Path(path))
    if not has_display():
        raise BbciError("There is no display to show the run on. 'bbci report' and --csv need none.")
    position = PlaybackPosition(data.duration_s)
    position.seek(data.scenes[0][0] if data.scenes else 0.0)
    with closing(Window(Path(path).name)) as window:
        while not (window.is_closed or (once and position.time_s == data.duration_s)):
            position.advance(window.wait())
            while window.presses:
                position.press(window.presses.popleft().key)
            if window.pointer and (time_s := sought(window.pointer, data)) is not None:
                position.seek(time_s)
            window.pointer = None
            window.show(lambda canvas: draw_playback(canvas, data, position))
