"""Maps, on a coastline that needs no network."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from windrel.arrays import Array
from windrel.figures.style import (
    WIDTH,
    NothingToDraw,
    Request,
    axis_label,
    grid,
    key,
    legend_below,
    wrapped,
)
from windrel.sources.nasa.grid import LAT_STEP, LON_STEP
from windrel.storage import bundled

_MAPPED = ("availability", "rocof", "tmr")
_LABEL_POINTS = 13  # the room that a site's number takes


@cache
def _land() -> list[Array]:
    table = pd.read_parquet(bundled("resources", "coastline", "land.parquet"))
    points = table[["lon_hundredths", "lat_hundredths"]].to_numpy() / 100
    return np.split(points, np.flatnonzero(np.diff(table.ring)) + 1)


def _places(request: Request) -> pd.DataFrame:
    """Located sites, with longitudes that keep a cluster across the dateline together."""
    sites = request.table("sites").dropna(subset=["lat", "lon"])
    plain, shifted = (sites.lon + 180) % 360 - 180, sites.lon % 360
    together = len(sites) and np.ptp(shifted) < min(np.ptp(plain), 120)
    return sites.assign(lon=shifted if together else plain)


def _extent(sites: pd.DataFrame, margin: float) -> tuple[float, float, float, float]:
    pad = (
        max(margin, 0.08 * np.ptp(sites.lon), 0.08 * np.ptp(sites.lat)) if margin > 0.5 else margin
    )
    south, north = max(sites.lat.min() - pad, -90), min(sites.lat.max() + pad, 90)
    return sites.lon.min() - 1.3 * pad, sites.lon.max() + 1.3 * pad, south, north


def _stretch(extent: tuple[float, ...]) -> float:
    return float(1 / np.cos(np.radians(np.clip((extent[2] + extent[3]) / 2, -70, 70))))


def _base_map(panel: Axes, extent: tuple[float, ...], **look: Any) -> None:
    west, east, south, north = extent
    rings = [
        ring + np.array([turn, 0])
        for ring in _land()
        for turn in (-360, 0, 360)
        if ring[:, 0].max() + turn > west and ring[:, 0].min() + turn < east
    ]
    panel.add_collection(PolyCollection(rings, linewidth=0.5, **look))
    panel.set(
        xlim=(west, east), ylim=(south, north), xlabel="Longitude (°E)", ylabel="Latitude (°N)"
    )
    panel.set_aspect(_stretch(extent))
    panel.spines[:].set_visible(True)
    panel.grid(False)


def site_map(request: Request) -> Figure:
    sites = _places(request)
    if sites.empty:
        raise NothingToDraw
    extent = _extent(sites, 0.9 if len(sites) > 1 else 5)
    shape = (extent[3] - extent[2]) * _stretch(extent) / (extent[1] - extent[0])
    width = WIDTH if shape < 0.7 else 6.5
    figure = Figure(
        (width, min((width - 0.7) * shape, 7) + 0.8 + 0.05 * len(sites)), layout="constrained"
    )
    panel = figure.subplots()
    _base_map(panel, extent, facecolor="#eeeae0", edgecolor="#8c8c8c")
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


def long_run_maps(request: Request) -> Figure:
    """Maps of many sites; without coordinates, the spread of the values instead."""
    sites = _places(request).set_index("site")
    values = request.table("long_run").pivot(index="site", columns="indicator", values="value")
    if values.isna().all(axis=None):
        raise NothingToDraw
    if sites.empty:
        figure, axes = grid(len(_MAPPED), 3, 2.6)
        for panel, name in zip(axes, _MAPPED, strict=True):
            panel.hist(values[name].dropna(), 30, color="#0072b2")
            panel.set(xlabel=axis_label(name), ylabel="Sites")
        return figure

    on_grid = not ((sites.lat % LAT_STEP).any() or (sites.lon % LON_STEP).any())
    extent = _extent(sites, 0.5 if on_grid else 1)
    shape = (extent[3] - extent[2]) * _stretch(extent) / (extent[1] - extent[0])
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
        _base_map(panel, extent, facecolor="none", edgecolor="#333333")
        figure.colorbar(
            marks, ax=panel, label=axis_label(name), location="right" if wide else "bottom"
        )
    return figure
