"""The figures of analyses.md, evaluation.md and reports.md.

python docs/scripts/analyses.py    (needs the recordings in BBCI_DATA, and Chromium)
"""

import shutil
import sys
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from bbci_calibration.analyses.drawing import SIGNED, draw_colour_bar, new_figure, styled  # noqa: E402
from bbci_calibration.analyses.registry import analyze  # noqa: E402
from bbci_calibration.analyses.rhythms import conditional_erd  # noqa: E402
from bbci_calibration.evaluation.comparison import evaluate  # noqa: E402
from bbci_calibration.reports.training import write_training_report  # noqa: E402
from bbci_calibration.training import train  # noqa: E402
from support.data import DATA  # noqa: E402
from support.surrogates import ERD_TIMES, erd_surrogate, true_erd  # noqa: E402

HANDS = "left=T1,right=T2"
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]


def physionet(people: tuple[int, ...], runs: tuple[int, ...] = (4, 8, 12)) -> list[Path]:
    return [DATA / "physionet" / f"S{person:03}R{run:02}.edf" for person in people for run in runs]


def keep(name: str, png: BytesIO) -> None:
    small = Image.open(png).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    small.save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)


def keep_figure(name: str, figure: Figure) -> None:
    with styled():
        figure.savefig(png := BytesIO(), dpi=100)
    keep(name, png)


def surrogates() -> Figure:
    event, rest = erd_surrogate(3)
    states = np.linspace(0.05, 0.95, 50)
    maps = {
        "Planted": true_erd(3, states),
        "Conventional estimator": conditional_erd(*event, states, ERD_TIMES[0] == ERD_TIMES),
        "Generalized estimator": conditional_erd(*event, states, rest),
    }
    with styled():
        figure = new_figure(2.6)
        every = figure.subplots(1, 3, sharey=True)
        for axes, (title, erd) in zip(every, maps.items(), strict=True):
            image = axes.pcolormesh(ERD_TIMES, states, 100 * erd, cmap=SIGNED, vmin=-100, vmax=100)
            axes.set(title=title, xlabel="Time")
        every[0].set_ylabel("State")
        draw_colour_bar(figure, image, every, "Change of power (%)")
    return figure


def report() -> BytesIO:
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder) / "report.html"
        write_training_report(train(physionet((1,)), HANDS), path)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE).new_page()
        page.set_viewport_size({"width": 960, "height": 1010})
        page.goto(path.as_uri())
        return BytesIO(page.screenshot())


if __name__ == "__main__":
    muse = sorted((DATA / "muse-p300").glob("*.csv"))
    keep_figure(
        "erd",
        analyze(
            "erd", physionet((1,), (3, 4, 7, 8, 11, 12)), HANDS, band_hz=(10, 14), show=("C3", "C4")
        ).figure,
    )
    keep_figure(
        "source-projection", analyze("source-projection", physionet((1,)), HANDS, band_hz=(10, 14)).figure
    )
    keep_figure("erp", analyze("erp", muse, "nontarget=1,target=2").figure)
    keep_figure("conditional-erd", surrogates())
    compared = evaluate(
        physionet((1, 2, 3)), HANDS, "csp,csp:SVC,riemann,auto", validation="runs", window_ms=1000
    )
    print(compared.table, *compared.notes, sep="\n")
    keep_figure("evaluation", compared.figure)
    keep("training-report", report())
