"""Figures of the continuous-time Markov model."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from windrel.core.errors import listing
from windrel.core.names import CURVES, PROBABILITIES, RATES
from windrel.plotting import style
from windrel.plotting.maps import base_map, located_sites, map_extent, map_stretch
from windrel.plotting.style import (
    NothingToDraw,
    Request,
    axis_label,
    grid,
    key,
    legend_below,
    wrapped,
)
from windrel.sources.grid import LAT_STEP, LON_STEP

_MATRIX_LABELS = {
    "transition": "Probability per step",
    "embedded": "Probability, given a move",
    "generator": "Rate (1/h)",
}
_SMALLEST_SHOWN = 1e-4
_DOTS: dict[str, Any] = {
    "marker": "o",
    "linestyle": "none",
    "markerfacecolor": "white",
    "clip_on": False,
    "in_layout": False,
}
_MAPPED = ("availability", "rocof", "tmr")


def _named(request: Request, site: str) -> str:
    """A site's name, with its generator where that is not the one that the study asked for."""
    used = request.results["generators"].query("used").set_index("site").method
    asked = request.results.about("generators")["settings"]["generator"]
    return site if used.get(site, asked) == asked else f"{site} ({used[site]} in place of {asked})"


def _counted(request: Request, site: str, name: str, hours: float) -> tuple[Any, Any]:
    """A dozen points of the record's own curve, or for a rate its long-run value at the end."""
    if name in PROBABILITIES:
        rows = request.results["observed_curves"]
        rows = rows[
            (rows.site == site)
            & (rows.initial_state == request.plot.initial_state)
            & (rows.time_h <= hours)
        ]
        rows = rows.iloc[
            np.unique(np.rint(np.linspace(0, 1, 13) ** 1.5 * (len(rows) - 1)).astype(int))
        ]
        return rows.time_h, rows[name]
    rows = request.results["long_run"]
    rate = rows.observed[(rows.site == site) & (rows.indicator == name)]
    return [hours] * len(rate), rate


def matrices(request: Request) -> Figure:
    name = request.plot.matrix
    table = request.table("matrices")
    height = 5 if len(request.sites) == 1 else 4.1 if len(request.sites) in (2, 4) else 2.3
    shape = {"height": height} if len(request.sites) < 10 else {"height": 2.1, "columns": 4}
    figure, panels = style.site_panels(request, "To state", "From state", **shape)
    size = int(table.from_state.max()) + 1
    first = request.first_state
    top = max(table[name].max(), 1e-3) if name == "generator" and table[name].notna().any() else 1
    colours = colormaps["YlGnBu"].with_extremes(bad=style.UNKNOWN, under="white")
    norm = LogNorm(_SMALLEST_SHOWN, top)
    for site, panel in panels.items():
        if name == "generator":
            panel.set_title(wrapped(_named(request, site), 30 if len(panels) > 1 else 80))
        values = table[name][table.site == site].to_numpy().reshape(size, size)
        edges = np.arange(size + 1) + first - 0.5
        mesh = panel.pcolormesh(edges, edges, values.clip(1e-12), cmap=colours, norm=norm)
        panel.set(aspect="equal", ylim=edges[[-1, 0]])
        panel.spines[:].set_visible(True)
        panel.grid(False)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(MaxNLocator(13 if height > 3 else 6, integer=True))
        if height > 3 and size <= 14:
            for row, column in np.argwhere(values >= 0.005):
                value = values[row, column]
                ink = "white" if norm(value) > 0.6 else "black"
                text = f"{value:.2f}".lstrip("0") if value < 0.995 else f"{value:.2g}"
                panel.text(
                    column + first,
                    row + first,
                    text,
                    ha="center",
                    va="center",
                    color=ink,
                    fontsize=7,
                    in_layout=False,
                )
    label = f"{_MATRIX_LABELS[name]}\n(grey: no estimate)"
    bar = figure.colorbar(
        mesh, ax=list(panels.values()), label=label, extend="min", aspect=45, shrink=0.8
    )
    style.plain_log(bar.ax.yaxis)
    return figure


def indicators(request: Request) -> Figure:
    plot = request.plot
    states = request.table("states")
    table = request.table("indicators")
    table = table[
        (table.initial_state == plot.initial_state) & (table.time_h <= (plot.hours or np.inf))
    ]
    start = states[states.state == plot.initial_state].set_index("site")
    trivial = "maintainability" if start.working.iloc[0] else "reliability"
    names = plot.indicators or [name for name in CURVES if name != trivial]
    figure, axes = grid(len(names), 2 if len(names) in (2, 4) else 3 if len(names) < 7 else 4, 2.8)
    keys = []
    for site in request.sites:
        own = table[table.site == site]
        if own.availability.isna().all():
            reason = "no estimate" if start["count"][site] else "never observed"
            keys.append(
                key(wrapped(f"{site} ({reason})", 40), linestyle="none", marker="x", color="grey")
            )
            continue
        keys.append(
            key(
                wrapped(
                    _named(request, site) + (" (rarely entered)" if start.rare[site] else ""), 40
                ),
                **request.line(site),
            )
        )
        for panel, name in zip(axes, names, strict=True):
            panel.plot(own.time_h, own[name], **request.line(site))
            panel.plot(
                *_counted(request, site, name, own.time_h.max()),
                color=request.colour(site),
                **_DOTS,
            )
            if f"{name}_lower" in own:
                bounds = own[f"{name}_lower"], own[f"{name}_upper"]
                panel.fill_between(
                    own.time_h, *bounds, color=request.colour(site), alpha=0.15, linewidth=0
                )
    for panel, name in zip(axes, names, strict=True):
        panel.set(xlabel="Time (h)", ylabel=axis_label(name), xlim=(0, table.time_h.max()))
        panel.xaxis.set_major_locator(
            MaxNLocator(6 if len(names) < 5 else 4, steps=[1, 1.2, 2, 2.4, 3, 6, 10])
        )
        if not panel.lines:
            style.say_empty(panel, "never observed,\nor no estimate")
        elif name == "rr":
            panel.set(yscale="log", ylim=(0.03, 30))
            style.plain_log(panel.yaxis)
        elif name in PROBABILITIES:
            panel.set_ylim(-0.02, 1.02)
        else:
            panel.set_ylim(bottom=0)
    figure.suptitle(f"Starting from {request.state_label(plot.initial_state)}")
    legend_below(figure, extra=[*keys, key("counted in the record", color="grey", **_DOTS)])
    return figure


def surfaces(request: Request) -> Figure:
    site = request.sites[0]
    table = request.table("indicators", [site])
    known = table.dropna(subset="availability")
    if known.empty:
        raise style.NothingToDraw
    names = request.plot.indicators or RATES
    figure, axes = grid(len(names), 2, 4, subplot_kw={"projection": "3d"})
    for panel, name in zip(axes, names, strict=True):
        values = known.pivot(index="initial_state", columns="time_h", values=name)
        # The curves change fastest at first, so the mesh is finest there.
        values = values.iloc[
            :, np.unique((np.linspace(0, 1, 60) ** 2 * (values.shape[1] - 1)).astype(int))
        ]
        time, state = np.meshgrid(values.columns, values.index + request.first_state)
        look = {"cmap": "viridis", "edgecolor": "#00000030", "linewidth": 0.2}
        panel.plot_surface(time, state, values.to_numpy(), rstride=1, cstride=1, **look)
        panel.set(xlabel="Time (h)", ylabel="Initial state", zlabel=axis_label(name))
        panel.set(
            ylim=np.array([0, table.initial_state.max()]) + request.first_state,
        )
        panel.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        panel.view_init(24, -40)
        panel.set_box_aspect(None, zoom=0.88)
    unknown = np.setdiff1d(table.initial_state, known.initial_state) + request.first_state
    remark = (
        f"\nStates never observed, or with no estimate: {listing(unknown)}" if unknown.size else ""
    )
    figure.suptitle(wrapped(_named(request, site), 80) + remark)
    return figure


def long_run(request: Request) -> Figure:
    table = request.table("long_run")
    sites = request.sites
    names = ("availability", "rocof", "tmr", "mean_down_h")
    figure, axes = grid(len(names), 4, 0.7 + 0.3 * len(sites), sharey=True)
    record: dict[str, Any] = {"marker": "x", "color": "black", "linestyle": "none"}
    for panel, name in zip(axes, names, strict=True):
        rows = table[table.indicator == name].set_index("site").loc[sites]
        place = np.arange(len(sites))
        colours = [request.colour(site) for site in sites]
        panel.hlines(place, rows.lower, rows.upper, colours, linewidth=2)
        panel.scatter(rows.value, place, 30, colours, zorder=3)
        panel.plot(rows.observed, place, zorder=4, **record)
        panel.set(xlabel=axis_label(name), ylim=(len(sites) - 0.5, -0.5))
        panel.xaxis.set_major_locator(MaxNLocator(3))
        panel.set_yticks(place, [wrapped(_named(request, site), 26) for site in sites])
    legend_below(figure, extra=[key("model", marker="o", color="grey"), key("record", **record)])
    return figure


def long_run_maps(request: Request) -> Figure:
    """Maps of many sites; without coordinates, the spread of the values instead."""
    sites = located_sites(request).set_index("site")
    values = request.table("long_run").pivot(index="site", columns="indicator", values="observed")
    if values.isna().all(axis=None):
        raise NothingToDraw
    if sites.empty:
        figure, axes = grid(len(_MAPPED), 3, 2.6)
        for panel, name in zip(axes, _MAPPED, strict=True):
            panel.hist(values[name].dropna(), 30, color="#0072b2")
            panel.set(xlabel=axis_label(name), ylabel="Sites")
        return figure

    on_grid = not ((sites.lat % LAT_STEP).any() or (sites.lon % LON_STEP).any())
    extent = map_extent(sites, 0.5 if on_grid else 1)
    shape = (extent[3] - extent[2]) * map_stretch(extent) / (extent[1] - extent[0])
    wide = shape < 0.6
    figure, axes = grid(
        len(_MAPPED), 1 if wide else 3, 5 * shape + 0.4 if wide else min(2.8 * shape, 6) + 0.5
    )
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * [LON_STEP / 2, LAT_STEP / 2]
    for panel, name in zip(axes, _MAPPED, strict=True):
        shown = sites.assign(value=values[name]).dropna(subset="value")
        marks: Any
        if on_grid:
            cells = shown[["lon", "lat"]].to_numpy()[:, None] + corners
            marks = panel.add_collection(
                PolyCollection(list(cells), array=shown.value, edgecolors="face")
            )
        else:
            marks = panel.scatter(shown.lon, shown.lat, 18, shown.value, zorder=3)
        base_map(panel, extent, facecolor="none", edgecolor="#333333")
        figure.colorbar(
            marks, ax=panel, label=axis_label(name), location="right" if wide else "bottom"
        )
    return figure
