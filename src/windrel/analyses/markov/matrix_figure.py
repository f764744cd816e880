"""A site's transition matrix or generator, as a panel of coloured cells."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from windrel.core.arrays import Array
from windrel.plotting.style import UNKNOWN

_MOST_STATES_WITH_NUMBERS = 14
_SMALLEST_NUMBER = 0.005
_DARK = 0.6  # of the colour scale; a number on a darker cell is white


def draw_matrix(panel: Axes, values: Array, first_state: int, norm: Normalize, large: bool) -> Any:
    """Returns the mesh, for a colour bar. A `large` panel has room for the numbers."""
    colours = colormaps["YlGnBu"].with_extremes(bad=UNKNOWN, under="white")
    edges = np.arange(len(values) + 1) + first_state - 0.5
    positive = values.clip(1e-12)  # on a log scale, 0 would look like no estimate
    mesh = panel.pcolormesh(edges, edges, positive, cmap=colours, norm=norm)
    panel.set(aspect="equal", ylim=(edges[-1], edges[0]))
    panel.spines[:].set_visible(True)
    panel.grid(False)
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(MaxNLocator(13 if large else 6, integer=True))
    if large and len(values) <= _MOST_STATES_WITH_NUMBERS:
        _write_numbers(panel, values, first_state, norm)
    return mesh


def _write_numbers(panel: Axes, values: Array, first_state: int, norm: Normalize) -> None:
    for row, column in np.argwhere(values >= _SMALLEST_NUMBER):
        value = values[row, column]
        panel.text(
            column + first_state,
            row + first_state,
            f"{value:.2f}".lstrip("0") if value < 0.995 else f"{value:.2g}",
            ha="center",
            va="center",
            color="white" if norm(value) > _DARK else "black",
            fontsize=7,
            in_layout=False,
        )
