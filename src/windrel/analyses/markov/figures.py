"""Figures of the continuous-time Markov model."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from windrel.analyses.markov.matrix_figure import draw_matrix
from windrel.core.arrays import Array, denser_at_first
from windrel.core.errors import listing
from windrel.core.indicators import CURVES, LEADING, PROBABILITIES, RATES
from windrel.core.wording import speeds_in_words
from windrel.plotting import style
from windrel.plotting.curves import indicator_panels, label_and_scale
from windrel.plotting.maps import value_maps
from windrel.plotting.style import (
    Request,
    axis_label,
    grid,
    key,
    legend_below,
    wrapped,
)

_MATRIX_LABELS = {
    "transition": "Probability per step",
    "embedded": "Probability, given a move",
    "generator": "Rate (1/h)",
}
_SMALLEST_SHOWN = 1e-4
_MOST_SITES_WITH_DOTS = 4
_DOTS: dict[str, Any] = {
    "marker": "o",
    "linestyle": "none",
    "markerfacecolor": "white",
    "clip_on": False,
    "in_layout": False,
}


def _named(request: Request, site: str) -> str:
    """A site's name, with its generator where that is not the one that the study asked for."""
    used = request.results["generators"].query("used").set_index("site").method
    asked = request.results.about("generators")["settings"]["generator"]
    if used.get(site, asked) == asked:
        return site
    return f"{site} ({used[site]} in place of {asked})"


def _lower_edges(request: Request) -> Array:
    return np.unique(request.results["states"].lower)


def _counted(request: Request, site: str, name: str, hours: float) -> tuple[Any, Any]:
    """A dozen points of the record's own curve."""
    rows = request.table("observed_curves", [site])
    rows = rows[(rows.initial_state == request.plot.initial_state) & (rows.time_h <= hours)]
    rows = rows.iloc[denser_at_first(len(rows), 13, power=1.5)]
    return rows.time_h, rows[name]


def matrices(request: Request) -> Figure:
    name = request.plot.matrix
    table = request.table("matrices")
    sites = len(request.sites)
    shape: dict[str, Any] = {"height": 2.3}
    if sites == 1:
        shape = {"height": 5}
    elif sites in (2, 4):
        shape = {"height": 4.1}
    elif sites >= 10:
        shape = {"height": 2.1, "columns": 4}
    figure, panels = style.site_panels(request, "To speed (m/s)", "From speed (m/s)", **shape)
    size = int(table.from_state.max()) + 1
    top = 1.0
    if name == "generator" and table[name].notna().any():
        top = max(table[name].max(), 1e-3)
    across = min(sites, 2)
    large = sites in (1, 2, 4) and figure.get_figwidth() / across / size > 0.26 * style.text_scale()
    norm = LogNorm(_SMALLEST_SHOWN, top)
    for site, panel in panels.items():
        if name == "generator":
            panel.set_title(wrapped(_named(request, site), 22 if sites > 1 else 60))
        values = table[name][table.site == site].to_numpy().reshape(size, size)
        mesh = draw_matrix(panel, values, _lower_edges(request), norm, large)
    label = f"{_MATRIX_LABELS[name]}\n(grey: no estimate)"
    bar = figure.colorbar(
        mesh, ax=list(panels.values()), label=label, extend="min", aspect=45, shrink=0.8
    )
    style.plain_log(bar.ax.yaxis)
    return figure


def indicators(request: Request) -> Figure:
    """A panel for each indicator, with a line for each site."""
    plot = request.plot
    table, start, title = _from_a_law(request) if plot.initial else _from_a_state(request)
    if plot.hours:
        table = table[table.time_h <= plot.hours]
    trivial = set()
    if start.working.nunique() == 1:
        trivial.add("maintainability" if start.working.iloc[0] else "reliability")
    names = plot.indicators or [name for name in CURVES if name not in trivial]
    figure, panels = indicator_panels(names)

    keys = []
    for site in request.sites:
        curves = table[table.site == site]
        own_start = start[start.site == site]
        if curves.availability.isna().all():
            reason = "no estimate" if own_start["count"].all() else "never observed"
            label = wrapped(f"{site} ({reason})", 40)
            keys.append(key(label, linestyle="none", marker="x", color="grey"))
            continue
        label = _named(request, site)
        if own_start.rare.any():
            label += " (rarely entered)"
        keys.append(key(wrapped(label, 40), **request.line(site)))
        for name, panel in panels.items():
            _draw_curve(panel, request, site, curves, name)

    label_and_scale(panels, "Time (h)", table.time_h.max())
    figure.suptitle(f"Starting from {title}")
    if any(_has_dots(request, name) for name in names):
        keys.append(key("counted in the record", color="grey", **_DOTS))
    legend_below(figure, extra=keys)
    return figure


def _from_a_state(request: Request) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    """The curves, the rows of `states` that they start from, and that start in words."""
    state = request.plot.initial_state
    table = request.table("indicators")
    states = request.table("states")
    words = request.state_label(state)
    return table[table.initial_state == state], states[states.state == state], words


def _from_a_law(request: Request) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    """The same as `_from_a_state`."""
    law = request.plot.initial
    weights = request.results.about("initial_laws")["settings"]["initial"][law]
    table = request.table("initial_laws")
    states = request.table("states")
    start = states[states.state.isin(np.flatnonzero(weights))]
    speeds = speeds_in_words(start.lower.min(), start.upper.max())
    return table[table.initial == law], start, f"the law \u201c{law}\u201d ({speeds})"


def _has_dots(request: Request, name: str) -> bool:
    """The record's own curves are counted from single states. The first release had none."""
    if "observed_curves" not in request.results:
        return False
    is_counted = name in PROBABILITIES and not request.plot.initial
    return is_counted and len(request.sites) <= _MOST_SITES_WITH_DOTS


def _draw_curve(panel: Axes, request: Request, site: str, curves: pd.DataFrame, name: str) -> None:
    colour = request.colour(site)
    panel.plot(curves.time_h, curves[name], **request.line(site))
    if _has_dots(request, name):
        hours, counted = _counted(request, site, name, curves.time_h.max())
        panel.plot(hours, counted, color=colour, **_DOTS)
    if f"{name}_lower" in curves:
        style.band(panel, curves.time_h, curves[f"{name}_lower"], curves[f"{name}_upper"], colour)


def surfaces(request: Request) -> Figure:
    site = request.sites[0]
    table = request.table("indicators", [site])
    known = table.dropna(subset="availability")
    if known.empty:
        raise style.NothingToDraw
    names = request.plot.indicators or RATES
    figure, axes = grid(len(names), 2, 4, subplot_kw={"projection": "3d"})
    compared = request.results.of("indicators", [site, *request.compared])
    speeds = _lower_edges(request)
    for panel, name in zip(axes, names, strict=True):
        values = known.pivot(index="initial_state", columns="time_h", values=name)
        values = values.iloc[:, denser_at_first(values.shape[1], 60)]
        time, state = np.meshgrid(values.columns, speeds[values.index])
        look = {"cmap": "viridis", "edgecolor": "#00000030", "linewidth": 0.2}
        top = compared[name].max()
        look |= {"vmin": 0, "vmax": top}
        panel.plot_surface(time, state, values.to_numpy(), rstride=1, cstride=1, **look)
        panel.set(xlabel="Time (h)", ylabel="Initial speed (m/s)", zlabel=axis_label(name))
        panel.set(ylim=(0, speeds[-1]), zlim=(0, top))
        panel.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 4, 5, 10]))
        panel.view_init(24, -40)
        panel.set_box_aspect(None, zoom=0.88)
    unknown = np.setdiff1d(table.initial_state, known.initial_state) + request.first_state
    title = wrapped(_named(request, site), 80)
    if unknown.size:
        title += f"\nStates never observed, or with no estimate: {listing(unknown)}"
    figure.suptitle(title)
    return figure


def long_run(request: Request) -> Figure:
    table = request.table("long_run")
    sites = request.sites
    names = request.plot.indicators or ("availability", "rocof", "tmr", "mean_down_h")
    figure, axes = grid(len(names), style.columns_that_fit(4), 0.7 + 0.3 * len(sites), sharey=True)
    record: dict[str, Any] = {"marker": "x", "color": "black", "linestyle": "none"}
    for panel, name in zip(axes, names, strict=True):
        rows = table[table.indicator == name].set_index("site").loc[sites]
        place = np.arange(len(sites))
        colours = [request.colour(site) for site in sites]
        panel.hlines(place, rows.lower, rows.upper, colours, linewidth=2)
        panel.scatter(rows.value, place, 18, colours, zorder=3)
        panel.plot(rows.observed, place, zorder=4, **record)
        panel.set(xlabel=axis_label(name), ylim=(len(sites) - 0.5, -0.5))
        panel.xaxis.set_major_locator(MaxNLocator(3))
        panel.set_yticks(place, [wrapped(_named(request, site), 26) for site in sites])
    legend_below(figure, extra=[key("model", marker="o", color="grey"), key("record", **record)])
    return figure


def long_run_maps(request: Request) -> Figure:
    values = request.table("long_run").pivot(index="site", columns="indicator", values="observed")
    return value_maps(request, values[list(LEADING)].rename(columns=axis_label))
