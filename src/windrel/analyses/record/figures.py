"""Figures of where the sites are, and of how their speeds are distributed."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windrel.analyses.record.charts import weibull_density
from windrel.core.arrays import Array
from windrel.core.errors import listing
from windrel.plotting import style
from windrel.plotting.maps import base_map, height_over_width, located_sites, map_extent
from windrel.plotting.palette import COLOURS
from windrel.plotting.style import NothingToDraw, Request, key, legend_below, wrapped

_LEAST_DENSITY = 2e-4  # s/m; the axis ends at the last bin that can be seen
_LABEL_POINTS = 11  # the room that a site's number takes


def histograms(request: Request) -> Figure:
    figure, panels = style.site_panels(
        request, "Wind speed (m/s)", "Density (s/m)", sharex=True, sharey=True
    )
    bins = request.table("histogram")
    sites = request.table("sites").set_index("site")
    if request.plot.bin_width:
        bins = _merged(bins, request.plot.bin_width)
    top = bins.upper[bins.density > _LEAST_DENSITY].max()
    for site, panel in panels.items():
        rows = bins[bins.site == site]
        edges = [*rows.lower, rows.upper.iloc[-1]]
        panel.stairs(rows.density, edges, fill=True, color=COLOURS[5], alpha=0.7)
        panel.set(xlim=(0, top), ylim=(0, bins.density.max() * 1.2))
        fit = sites.loc[site]
        if np.isfinite(fit.weibull_shape):
            speeds = np.linspace(0.01, top, 300)
            panel.plot(speeds, weibull_density(speeds, fit), color="black")
            text = f"scale {fit.weibull_scale:.2f} m/s\nshape {fit.weibull_shape:.2f}"
            panel.text(0.98, 0.96, text, transform=panel.transAxes, ha="right", va="top")
    return figure


def _merged(bins: pd.DataFrame, width: float) -> pd.DataFrame:
    """The histogram in wider bins."""
    parts = bins.assign(
        density=bins.density * (bins.upper - bins.lower) / width,
        lower=bins.lower // width * width,
    )
    merged = parts.groupby(["site", "lower"], as_index=False).density.sum()
    return merged.assign(upper=merged.lower + width)


def map(request: Request) -> Figure:
    sites = located_sites(request)
    if sites.empty:
        raise NothingToDraw
    extent = map_extent(sites, 0.9 if len(sites) > 1 else 5)
    shape = height_over_width(extent)
    width = style.figure_width(is_one_panel=shape >= 0.7)
    map_height = min((width - 0.5) * shape, 5.2)
    figure = style.NotebookFigure((width, map_height + 0.9), layout="constrained")
    panel = figure.subplots()
    base_map(panel, extent, facecolor="#eeeae0", edgecolor="#8c8c8c")
    panel.set_facecolor("#eef5fa")
    colours = [request.colour(site) for site in sites.site]
    panel.scatter(sites.lon, sites.lat, 16, colours, edgecolors="white", linewidths=0.5, zorder=3)
    keys = [
        key(wrapped(f"{number}  {site}"), color=request.colour(site), marker="o", linestyle="none")
        for number, site in enumerate(sites.site, 1)
    ]
    if unlocated := [site for site in request.sites if site not in set(sites.site)]:
        text = f"Not shown, for want of coordinates: {listing(unlocated, 8)}"
        panel.set_title(wrapped(text, int(width * 15)))
    legend_below(figure, extra=keys)
    figure.draw_without_rendering()
    _number(panel, sites[["lon", "lat"]].to_numpy(), 72 / figure.dpi)
    return figure


def _number(panel: Axes, places: Array, points_per_pixel: float) -> None:
    """Put each number at the nearest spot that is clear of the dots and the other numbers."""
    dots = panel.transData.transform(places) * points_per_pixel
    angles = np.radians(np.arange(0, 360, 20))
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    offsets = np.vstack([ring * radius for radius in (11.5, 18, 26, 36, 48)])
    taken = dots
    for number, (place, dot) in enumerate(zip(places, dots, strict=True), 1):
        room = np.linalg.norm((dot + offsets)[:, None] - taken, axis=2).min(axis=1)
        offset = offsets[np.minimum(room, _LABEL_POINTS).argmax()]
        taken = np.vstack([taken, dot + offset])
        line = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 2}
        look: dict[str, Any] = {"ha": "center", "va": "center", "arrowprops": line}
        box = {"pad": 0.5, "facecolor": "none", "edgecolor": "none"}
        panel.annotate(str(number), place, offset, textcoords="offset points", bbox=box, **look)
