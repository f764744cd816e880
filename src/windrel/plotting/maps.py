"""Maps, on a coastline that needs no network."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from windrel.core.coast import land_outlines
from windrel.plotting.style import (
    Request,
)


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
