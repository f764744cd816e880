"""A model's indicators, drawn as the papers draw them."""

from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from windrel.core.arrays import Array
from windrel.core.errors import InputError, listing, whole_number
from windrel.core.indicators import CURVES
from windrel.models.labels import number_of
from windrel.plotting import style
from windrel.plotting.curves import indicator_panels, label_and_scale
from windrel.plotting.palette import LINE_COLOURS
from windrel.report.drawing import house_style, lay_out, letter_panels

_TIME_LABELS = {"time_h": "Time (h)", "lead": "Lead (steps)"}


def plot_indicators(indicators: xr.Dataset, initial_state: int | str | None = None) -> Figure:
    """Draw a panel for each indicator over time.

    Args:
        indicators: What the `indicators` method of either model returns. To draw only some,
            select them, as in `curves[["rocof", "rocor", "tmr"]]`.
        initial_state: The number or the label of the state to start from; by default the first
            that has an estimate. Curves that have one start already need none.

    Returns:
        A matplotlib Figure, to change further or to save with its `savefig`.

    Raises:
        InputError: If these are no indicators over time, or the state has none.
    """
    is_dataset = isinstance(indicators, xr.Dataset)
    time = next((name for name in _TIME_LABELS if is_dataset and name in indicators.dims), None)
    if time is None or not set(CURVES) & set(indicators):
        raise InputError("`indicators` must be what a model's `indicators` method returns.")
    curves, title = _from_one_state(indicators, initial_state)
    curves = curves.sortby(time)
    if curves.sizes[time] < 2:
        raise InputError("A curve needs two times or more. Ask `indicators` for several.")
    names = [name for name in CURVES if name in curves and curves[name].notnull().any()]
    if not names:
        raise InputError("This state has no estimate. Start from another `initial_state`.")
    names = [name for name in names if not _is_trivial(name, curves[name].to_numpy())] or names
    with house_style():
        figure, panels = indicator_panels(names)
        for name, panel in panels.items():
            panel.plot(curves[time], curves[name], color=LINE_COLOURS[0])
            if f"{name}_se" in curves and curves[f"{name}_se"].any():
                reach = 1.96 * curves[f"{name}_se"]
                lower, upper = curves[name] - reach, curves[name] + reach
                style.band(panel, curves[time], lower, upper, LINE_COLOURS[0])
        label_and_scale(panels, _TIME_LABELS[time], float(curves[time].max()))
        if title:
            figure.suptitle(title)
        letter_panels(figure)
        figure.draw_without_rendering()  # which makes the ticks, while the style applies
        lay_out(figure)
    return figure


def _from_one_state(indicators: xr.Dataset, state: Any) -> tuple[xr.Dataset, str]:
    if "initial_state" not in indicators.dims:
        return indicators, ""
    labels = indicators.attrs.get("labels")
    states = indicators.initial_state.to_numpy()
    if state is None:
        is_known = indicators.to_dataarray().notnull().any(["variable", "time_h"]).to_numpy()
        state = states[is_known.argmax()]
    number = whole_number("initial_state", number_of(state, labels), 0, int(states.max()))
    if number not in states:
        raise InputError(f"These curves start only from the states {listing(states)}.")
    name = labels[number] if labels else f"state {number}"
    return indicators.sel(initial_state=number), f"Starting from {name}"


def _is_trivial(name: str, values: Array) -> bool:
    """Maintainability from a working state, and reliability from any other, say nothing."""
    return bool((values == {"reliability": 0, "maintainability": 1}.get(name)).all())
