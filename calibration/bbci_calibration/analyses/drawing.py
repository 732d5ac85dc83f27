"""The look of every figure, and the plots that recur. No pyplot: figures need no screen and no closing."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import standard_name
from bbci_online.errors import BbciError
from bbci_online.storage import replacing

Panel = Figure | SubFigure
Span = tuple[float, float]

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")  # safe for colour blindness
INK, FAINT, SHADE = "#1f2933", "#8895a3", "#e9edf2"
SIGNED, UNSIGNED = "RdBu_r", "Purples"
WIDTH = 10.0  # inches
FORMATS = (".png", ".svg", ".pdf")

_MAX_LABEL = 40  # characters
_MAX_ROW_LABELS = 22


@contextmanager
def styled() -> Iterator[None]:
    """Figures are made and saved inside this."""
    style = {
        "text.parse_math": False,  # dollar signs in a user's labels are no markup
        "text.usetex": False,
        "svg.fonttype": "none",
        "font.size": 9,
        "axes.titlesize": 9.5,
        "figure.titlesize": 10.5,
        "figure.titleweight": "bold",
        "legend.frameon": False,
        "lines.linewidth": 1.5,
        "axes.xmargin": 0,
        "axes.spines.top": False,
        "axes.spines.right": False,
        **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), INK),
        **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), FAINT),
    }
    with rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def new_figure(height: float, width: float = WIDTH) -> Figure:
    return Figure((width, height), layout="constrained")


def panels(*heights: float) -> tuple[Figure, list[SubFigure]]:
    """A figure of panels, one above the other; heights are in inches."""
    figure = new_figure(sum(heights))
    return figure, list(figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0])


def row(panel: Panel, count: int, *, shared: bool = True) -> list[Axes]:
    return list(panel.subplots(1, count, squeeze=False, sharey=shared)[0])


def check_format(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise BbciError(f"{path} cannot hold a figure. End its name in {', '.join(FORMATS)}.")


def save_figure(figure: Figure, path: Path, *, inputs: tuple[Path, ...] = ()) -> None:
    check_format(path)
    with replacing(path, inputs=inputs) as scratch, styled():
        figure.savefig(scratch, dpi=110)


def label(text: str) -> str:
    """A user's text, short and printable. Legends skip what starts with an underscore, hence the space."""
    shown = "".join(each if each.isprintable() else " " for each in text)
    shown = shown if len(shown) <= _MAX_LABEL else shown[: _MAX_LABEL - 1] + "…"
    return f" {shown}" if shown.startswith("_") else shown


def channel_label(name: str) -> str:
    return label(standard_name(name))


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def draw_curves(
    axes: Axes, x: Floats, curves: Mapping[str, Floats], errors: Mapping[str, Floats] | None = None
) -> None:
    """A line for each class, in its colour, with a band of one error either side."""
    for index, (name, curve) in enumerate(curves.items()):
        axes.plot(x, curve, color=colour(index), label=label(name))
        if errors:
            low, high = curve - errors[name], curve + errors[name]
            axes.fill_between(x, low, high, color=colour(index), alpha=0.18, linewidth=0)


def draw_guides(
    axes: Axes, *, x: float | None = None, y: float | None = None, span: Span | None = None
) -> None:
    """Faint lines and a shaded stretch, behind the data and within its range."""
    limits = axes.get_xlim()
    if x is not None:
        axes.axvline(x, color=FAINT, linewidth=0.7, zorder=0.5)
    if y is not None:
        axes.axhline(y, color=FAINT, linewidth=0.7, zorder=0.5)
    if span:
        axes.axvspan(*span, color=SHADE, linewidth=0, zorder=0)
    axes.set_xlim(limits)


def draw_matrix(
    axes: Axes, x: Floats, channels: Sequence[str], values: Floats, limit: float, *, signed: bool = True
) -> ScalarMappable:
    """(channels, x) as colours."""
    half = (x[1] - x[0]) / 2 if len(x) > 1 else 0.5
    image = axes.imshow(
        values,
        aspect="auto",
        interpolation="nearest",
        extent=(x[0] - half, x[-1] + half, len(channels) - 0.5, -0.5),
        cmap=SIGNED if signed else UNSIGNED,
        vmin=-limit if signed else 0,
        vmax=limit,
    )
    rows = range(0, len(channels), -(-len(channels) // _MAX_ROW_LABELS))
    axes.set_yticks(rows, [channel_label(channels[index]) for index in rows], fontsize=7)
    return image


def draw_legend(panel: Panel, axes: Axes) -> None:
    """Above the panel, where it hides no curve."""
    panel.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=6, borderaxespad=0)


def draw_colour_bar(panel: Panel, image: ScalarMappable, axes: Sequence[Axes], unit: str) -> None:
    bar = panel.colorbar(image, ax=axes, label=unit, ticks=MaxNLocator(4), shrink=0.85, aspect=16, pad=0.015)
    bar.ax.yaxis.label.set_fontsize(7.5)
    bar.ax.tick_params(labelsize=7.5)
    bar.ax.spines["outline"].set_visible(False)


def largest(values: Floats) -> float:
    """The end of a colour scale that holds all `values`."""
    return float(np.abs(values).max()) or 1.0
