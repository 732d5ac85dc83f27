"""What a comparison or a sweep gives."""

from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from bbci_calibration.analyses.drawing import save_figure
from bbci_calibration.analyses.table import ResultTable


class Evaluation(NamedTuple):
    figure: Figure
    table: ResultTable  # a row for each method, or each setting
    values: ResultTable  # and for each participant, or each run
    notes: list[str]
    problems: list[str]  # what was left out, and why

    def save(self, folder: str | Path, *, inputs: tuple[Path, ...] = ()) -> None:
        """Write results.csv, details.csv and results.png."""
        folder = Path(folder)
        self.table.write_csv(folder / "results.csv", inputs=inputs)
        self.values.write_csv(folder / "details.csv", inputs=inputs)
        save_figure(self.figure, folder / "results.png", inputs=inputs)
