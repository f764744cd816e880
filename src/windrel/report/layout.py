"""Lay a figure out, measuring each panel once.

Left to itself, matplotlib finds and measures the ticks of an axis a dozen times for one picture,
which takes longer than drawing it.
"""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, FixedLocator, MaxNLocator
from matplotlib.transforms import Bbox, offset_copy

_SIDES = {"left": (0, 0.5), "right": (1, 0.5), "bottom": (0.5, 0), "top": (0.5, 1)}
_MOST_INTERVALS = 6  # between ticks


def lay_out(figure: Figure) -> None:
    """Give the panels their final places, for every file that the figure is then saved to."""
    if engine := figure.get_layout_engine():
        for panel in figure.axes:
            if panel.name == "rectilinear":
                _fix_margins(panel, figure)
        engine.execute(figure)
        figure.set_layout_engine(None)


def _fix_margins(panel: Axes, figure: Figure) -> None:
    """From now on the panel answers for its room from its own box and fixed margins."""

    def box() -> Any:  # a map or a colour bar does not fill its place
        locator: Any = panel.get_axes_locator()
        panel.apply_aspect(locator and locator(panel, None))
        return panel.bbox.get_points().copy()

    inner, axes = box(), (panel.xaxis, panel.yaxis)
    taken = [_settled(axis, figure) for axis in axes]
    for measured in (*axes, *panel.spines.values()):
        measured.set_in_layout(False)
    taken.append(panel.get_tightbbox(for_layout_only=True) or panel.bbox)
    margins = Bbox.union(taken).get_points() - inner
    vars(panel)["get_tightbbox"] = lambda *_, **__: Bbox(box() + margins)


def _settled(axis: Any, figure: Figure) -> Bbox:
    """Fix the ticks, tie the label to the edge just beyond them, and return the room of both."""
    if isinstance(locator := axis.get_major_locator(), MaxNLocator):
        if isinstance(locator, AutoLocator):
            locator.set_params(
                nbins=min(max(axis.get_tick_space(), 2), _MOST_INTERVALS), steps=[1, 2, 5, 10]
            )
        low, high = sorted(axis.get_view_interval())
        slack = 1e-9 * (high - low)
        axis.set_major_locator(
            FixedLocator([x for x in locator() if -slack <= x - low <= high - low + slack])
        )
    panel, side = axis.axes, axis.get_label_position()
    axis.set_label_coords(*_SIDES[side])
    axis.label.set_visible(False)
    taken = Bbox.union([axis.get_tightbbox() or panel.bbox, panel.bbox]).get_points()
    axis.label.set_visible(True)
    if axis.get_label_text():
        at = int(side in ("right", "top")), int(axis is panel.xaxis)  # a corner, and x or y
        outward, shift = 1 if at[0] else -1, [0.0, 0.0]
        shift[at[1]] = (taken[at] - panel.bbox.get_points()[at]) * 72 / figure.dpi
        shift[at[1]] += outward * axis.labelpad
        axis.set_label_coords(
            *_SIDES[side], offset_copy(panel.transAxes, figure, shift[0], shift[1], "points")
        )
        taken[at] = axis.label.get_window_extent().get_points()[at]
    return Bbox(taken)
