"""A site's transition matrix or generator, as a panel of coloured cells."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from windrel.core.arrays import Array
from windrel.plotting.style import UNKNOWN

_MOST_STATES_WITH_NUMBERS = 14
_SMALLEST_NUMBER = 0.005
_DARK = 0.6  # of the colour scale; a number on a darker cell is white


def draw_matrix(panel: Axes, values: Array, speeds: Array, norm: Normalize, large: bool) -> Any:
    """Returns the mesh, for a colour bar. `speeds` are the lower edges of the states.

    A `large` panel has room for the numbers.
    """
    colours = colormaps["YlGnBu"].with_extremes(bad=UNKNOWN, under="white")
    edges = np.arange(len(values) + 1) - 0.5
    positive = values.clip(1e-12)  # on a log scale, 0 would look like no estimate
    mesh = panel.pcolormesh(edges, edges, positive, cmap=colours, norm=norm)
    panel.set(aspect="equal", ylim=(edges[-1], edges[0]))
    panel.spines[:].set_visible(True)
    panel.grid(False)
    every = math.ceil(len(values) / (13 if large else 6))
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_ticks(edges[:-1:every], [f"{speed:g}" for speed in speeds[::every]])
    if large and len(values) <= _MOST_STATES_WITH_NUMBERS:
        _write_numbers(panel, values, norm)
    return mesh


def _write_numbers(panel: Axes, values: Array, norm: Normalize) -> None:
    for row, column in np.argwhere(values >= _SMALLEST_NUMBER):
        value = values[row, column]
        panel.text(
            column,
            row,
            f"{value:.2f}".lstrip("0") if value < 0.995 else f"{value:.2g}",
            ha="center",
            va="center",
            color="white" if norm(value) > _DARK else "black",
            in_layout=False,
        )
