"""Pictures of the console, in a session with the simulated user. It takes about eight minutes.

python docs/scripts/console.py [calibrated] [learning]
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Page

DOCS = Path(__file__).parents[1]
sys.path.insert(0, str(DOCS.parent / "tests"))
from support.browser import button, chromium, enter, printed_address  # noqa: E402
from support.processes import Commands  # noqa: E402

SESSION = """
participant: simulated
port: 0
http_port: 0
simulator: {channels: 64, faults: [flat]}
tuning: {integration: 6}
steps:
  - check
  - calibrate: imagery
    settings: {classes: "left,right", trials: 14, gap_s: 1}
  - train
  - feedback: cursor
    settings: {speed: 1.1}
    repeat: 2
  - replay
"""
WITHOUT_CALIBRATION = """
participant: simulated
port: 0
http_port: 0
simulator: {user: average}
model: generic
steps:
  - feedback: cursor
    settings: {trials: 40, speed: 0.6}
    repeat: 2
"""


def save(page: Page, name: str) -> None:
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur()")
    page.wait_for_timeout(500)
    picture = Image.open(BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(DOCS / "images" / name, optimize=True)


@contextmanager
def session_page(text: str) -> Iterator[Page]:
    with TemporaryDirectory() as folder, Commands(Path(folder)) as bbci, chromium() as page:
        page.set_default_timeout(300_000)
        Path(folder, "session.yaml").write_text(text, encoding="utf-8")
        page.goto(printed_address(bbci.start("session", "session.yaml", "--no-browser")))
        yield page


def calibrated() -> None:
    with session_page(SESSION) as page:
        button(page, "Next: Signal check").click()
        button(page, "Next: Calibrate imagery").wait_for()
        save(page, "console-signal.png")
        button(page, "Run the rest").click()
        page.get_by_text("of 6 hits").wait_for()
        button(page, "Centre on recent output").click()
        enter(page, "note", "Bias centred after six trials")
        page.get_by_text("of 18 hits").wait_for()
        page.wait_for_timeout(1500)  # into the next trial
        save(page, "console.png")


def learning() -> None:
    with session_page(WITHOUT_CALIBRATION) as page:
        button(page, "Next: Feedback cursor").click()
        page.get_by_role("tab", name="Learning").click()
        page.get_by_text("of 36 hits").wait_for()
        save(page, "console-learning.png")


if __name__ == "__main__":
    for name in sys.argv[1:] or ("calibrated", "learning"):
        {"calibrated": calibrated, "learning": learning}[name]()
