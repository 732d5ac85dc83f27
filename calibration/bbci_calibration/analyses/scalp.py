"""Values on the head. Few electrodes colour only their surroundings, and an unknown montage gets bars."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Circle
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

from bbci_calibration.analyses.drawing import (
    FAINT,
    INK,
    SIGNED,
    UNSIGNED,
    channel_label,
    largest,
)
from bbci_online.eeg.arrays import Floats
from bbci_online.eeg.positions import flat_positions

_EDGE = 1.12  # of the map; the head's outline is the unit circle
_PIXELS = 56
_REACH = 0.36  # how far from an electrode its colour is trusted; the 10-20 system has one every 0.4
_MAX_BAR_LABELS = 16


class Scalp:
    """Draws maps of one montage."""

    def __init__(self, channels: Sequence[str]) -> None:
        self._channels = channels
        places = flat_positions(channels)
        known = np.flatnonzero(np.isfinite(places[:, 0]))
        self._placed = known[np.unique(places[known], axis=0, return_index=True)[1]]
        self._places = places[self._placed]
        self._is_map = 2 * len(self._placed) > len(channels)
        if self._is_map:
            side = np.linspace(-_EDGE, _EDGE, _PIXELS)
            grid = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
            self._spread = RBFInterpolator(self._places, np.eye(len(self._placed)), kernel="linear")(grid)
            nearest = cdist(grid, self._places).min(axis=1).reshape(_PIXELS, _PIXELS)
            self._opacity = np.clip((_REACH - nearest) / 0.08, 0, 1)

    def draw(self, axes: Axes, values: Floats, limit: float = 0.0, *, signed: bool = True) -> ScalarMappable:
        """One value for each channel; without a `limit`, on a scale of their own."""
        limit = limit or largest(values)
        scale = ScalarMappable(Normalize(-limit if signed else 0, limit), SIGNED if signed else UNSIGNED)
        if self._is_map:
            self._draw_map(axes, values, scale)
        else:
            self._draw_bars(axes, values, scale)
        return scale

    def _draw_map(self, axes: Axes, values: Floats, scale: ScalarMappable) -> None:
        colours = scale.to_rgba((self._spread @ values[self._placed]).reshape(_PIXELS, _PIXELS))
        colours[..., 3] = self._opacity
        image = axes.imshow(colours, origin="lower", extent=(-_EDGE, _EDGE) * 2, interpolation="bilinear")
        image.set_clip_path(Circle((0, 0), 1.0, transform=axes.transData))
        axes.plot(*_outline(), color=FAINT, linewidth=1, clip_on=False)
        axes.plot(*self._places.T, ".", color=INK, markersize=1.6 if len(self._places) > 12 else 4, alpha=0.7)
        axes.set(xlim=(-_EDGE, _EDGE), ylim=(-1.03, 1.14))
        axes.set_axis_off()

    def _draw_bars(self, axes: Axes, values: Floats, scale: ScalarMappable) -> None:
        rows = range(len(values))
        axes.barh(rows, values, color=scale.to_rgba(values), edgecolor=FAINT, linewidth=0.3)
        labelled = rows[:: -(-len(values) // _MAX_BAR_LABELS)]
        axes.set_yticks(labelled, [channel_label(self._channels[index]) for index in labelled], fontsize=6)
        axes.set(xticks=[], xlim=scale.get_clim(), ylim=(len(values) - 0.5, -0.5))
        axes.spines["bottom"].set_visible(False)


def _outline() -> tuple[Floats, Floats]:
    """The head and its nose, as one line."""
    angles = np.pi / 2 + np.linspace(0.13, 2 * np.pi - 0.13, 60)
    x, y = np.cos(angles), np.sin(angles)
    return np.append(x, (0, x[0])), np.append(y, (1.12, y[0]))
