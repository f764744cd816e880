"""Figures of where the sites are, and of how their speeds are distributed."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windrel.core.arrays import Array
from windrel.plotting import style
from windrel.plotting.maps import base_map, located_sites, map_extent, map_stretch
from windrel.plotting.style import WIDTH, NothingToDraw, Request, key, legend_below, wrapped

_LABEL_POINTS = 13  # the room that a site's number takes


def histograms(request: Request) -> Figure:
    figure, panels = style.site_panels(request, "Wind speed (m/s)", "Density (s/m)", sharex=True)
    bins = request.table("histogram")
    sites = request.table("sites").set_index("site")
    if width := request.plot.bin_width:
        share = bins.assign(
            density=bins.density * (bins.upper - bins.lower) / width,
            lower=bins.lower // width * width,
        )
        bins = share.groupby(["site", "lower"], as_index=False).density.sum()
        bins["upper"] = bins.lower + width
    top = bins.upper[bins.density > 2e-4].max()
    for site, panel in panels.items():
        own = bins[bins.site == site]
        scale, shape = sites.loc[site, ["weibull_scale", "weibull_shape"]]
        edges = [*own.lower, own.upper.iloc[-1]]
        panel.stairs(own.density, edges, fill=True, color=request.colour(site), alpha=0.4)
        panel.set(xlim=(0, top), ylim=(0, own.density.max() * 1.2))
        if np.isfinite(shape):
            scaled = np.linspace(0.01, top, 300) / scale
            with np.errstate(over="ignore", invalid="ignore"):
                density = shape / scale * scaled ** (shape - 1) * np.exp(-(scaled**shape))
            panel.plot(scaled * scale, density * (1 - sites.zero_share[site]), color="black")
            text = f"scale {scale:.2f} m/s\nshape {shape:.2f}"
            panel.text(
                0.98, 0.96, text, transform=panel.transAxes, ha="right", va="top", fontsize=8
            )
    return figure


def map(request: Request) -> Figure:
    sites = located_sites(request)
    if sites.empty:
        raise NothingToDraw
    extent = map_extent(sites, 0.9 if len(sites) > 1 else 5)
    shape = (extent[3] - extent[2]) * map_stretch(extent) / (extent[1] - extent[0])
    width = WIDTH if shape < 0.7 else 6.5
    figure = Figure(
        (width, min((width - 0.7) * shape, 7) + 0.8 + 0.05 * len(sites)), layout="constrained"
    )
    panel = figure.subplots()
    base_map(panel, extent, facecolor="#eeeae0", edgecolor="#8c8c8c")
    panel.set_facecolor("#eef5fa")
    colours = [request.colour(site) for site in sites.site]
    panel.scatter(sites.lon, sites.lat, 26, colours, edgecolors="white", linewidths=0.5, zorder=3)
    names = [wrapped(f"{number}  {site}") for number, site in enumerate(sites.site, 1)]
    look: dict[str, Any] = {"marker": "o", "linestyle": "none"}
    legend_below(
        figure, extra=[key(n, color=c, **look) for n, c in zip(names, colours, strict=True)]
    )
    figure.draw_without_rendering()
    _number(panel, sites[["lon", "lat"]].to_numpy(), 72 / figure.dpi)
    return figure


def _number(panel: Axes, places: Array, points_per_pixel: float) -> None:
    """Put each number at the nearest spot that is clear of the dots and the other numbers."""
    dots = panel.transData.transform(places) * points_per_pixel
    angles = np.radians(np.arange(0, 360, 20))
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    offsets = np.vstack([ring * radius for radius in (13.5, 22, 32, 44, 58)])
    taken = dots
    for number, (place, dot) in enumerate(zip(places, dots, strict=True), 1):
        room = np.linalg.norm((dot + offsets)[:, None] - taken, axis=2).min(axis=1)
        offset = offsets[np.minimum(room, _LABEL_POINTS).argmax()]
        taken = np.vstack([taken, dot + offset])
        line = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 2}
        look: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 8, "arrowprops": line}
        box = {"pad": 0.5, "facecolor": "none", "edgecolor": "none"}
        panel.annotate(str(number), place, offset, textcoords="offset points", bbox=box, **look)
