"""Maps, on a coastline that needs no network."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from windrel.core.coast import land_outlines
from windrel.plotting.style import (
    NothingToDraw,
    Request,
    grid,
)
from windrel.sources.grid import LAT_STEP, LON_STEP


def located_sites(request: Request) -> pd.DataFrame:
    """Located sites, with longitudes that keep a cluster across the dateline together."""
    sites = request.table("sites").dropna(subset=["lat", "lon"])
    plain = (sites.lon + 180) % 360 - 180
    shifted = sites.lon % 360
    together = len(sites) and np.ptp(shifted) < min(np.ptp(plain), 120)
    return sites.assign(lon=shifted if together else plain)


def map_extent(sites: pd.DataFrame, margin: float) -> tuple[float, float, float, float]:
    pad = (
        max(margin, 0.08 * np.ptp(sites.lon), 0.08 * np.ptp(sites.lat)) if margin > 0.5 else margin
    )
    south = max(sites.lat.min() - pad, -90)
    north = min(sites.lat.max() + pad, 90)
    return sites.lon.min() - 1.3 * pad, sites.lon.max() + 1.3 * pad, south, north


def map_stretch(extent: tuple[float, ...]) -> float:
    return float(1 / np.cos(np.radians(np.clip((extent[2] + extent[3]) / 2, -70, 70))))


def base_map(panel: Axes, extent: tuple[float, ...], **look: Any) -> None:
    west, east, south, north = extent
    rings = [
        ring + np.array([turn, 0])
        for ring in land_outlines()
        for turn in (-360, 0, 360)
        if ring[:, 0].max() + turn > west and ring[:, 0].min() + turn < east
    ]
    panel.add_collection(PolyCollection(rings, linewidth=0.5, **look))
    panel.set(
        xlim=(west, east), ylim=(south, north), xlabel="Longitude (°E)", ylabel="Latitude (°N)"
    )
    panel.set_aspect(map_stretch(extent))
    panel.spines[:].set_visible(True)
    panel.grid(False)


def height_over_width(extent: tuple[float, ...]) -> float:
    """The shape of a map of this extent, as it is drawn."""
    west, east, south, north = extent
    return (north - south) * map_stretch(extent) / (east - west)


def value_maps(request: Request, values: pd.DataFrame) -> Figure:
    """A map for each column of `values` by site; without coordinates, their spread instead."""
    sites = located_sites(request).set_index("site")
    if values.isna().all(axis=None):
        raise NothingToDraw
    if sites.empty:
        figure, axes = grid(values.shape[1], 3, 2.6)
        for panel, name in zip(axes, values, strict=True):
            panel.hist(values[name].dropna(), 30, color="#0072b2")
            panel.set(xlabel=name, ylabel="Sites")
        return figure

    on_grid = not ((sites.lat % LAT_STEP).any() or (sites.lon % LON_STEP).any())
    extent = map_extent(sites, 0.5 if on_grid else 1)
    shape = height_over_width(extent)
    wide = shape < 0.6
    if wide:
        figure, axes = grid(values.shape[1], 1, 5 * shape + 0.4)
    else:
        figure, axes = grid(values.shape[1], 3, min(2.8 * shape, 6) + 0.5)
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * [LON_STEP / 2, LAT_STEP / 2]
    for panel, name in zip(axes, values, strict=True):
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
        figure.colorbar(marks, ax=panel, label=name, location="right" if wide else "bottom")
    return figure
