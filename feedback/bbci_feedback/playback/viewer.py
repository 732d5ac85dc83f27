"""The playback's window."""

from contextlib import closing
from pathlib import Path

from bbci_feedback.playback.film import load_film
from bbci_feedback.playback.transport import Transport
from bbci_feedback.playback.view import draw_playback, sought
from bbci_feedback.window.display import Window, has_display
from bbci_online.errors import BbciError


def show(path: str | Path, *, once: bool = False) -> None:
    """Play back what the participant saw, with the outputs and markers, until the window is closed.

    With `once` it closes at the run's end.
    """
    film = load_film(Path(path))
    if not has_display():
        raise BbciError("There is no display to show the run on. 'bbci report' and --csv need none.")
    transport = Transport(film.duration_s)
    transport.seek(film.scenes[0][0] if film.scenes else 0.0)
    with closing(Window(Path(path).name)) as window:
        while not (window.is_closed or (once and transport.time_s == film.duration_s)):
            transport.advance(window.wait())
            while window.presses:
                transport.press(window.presses.popleft().key)
            if window.pointer and (time_s := sought(window.pointer, film)) is not None:
                transport.seek(time_s)
            window.pointer = None
            window.show(lambda canvas: draw_playback(canvas, film, transport))
