"""Land and sea, from the bundled coastline of Natural Earth."""

from functools import cache

import numpy as np
import pyarrow.parquet as pq

from windrel.core.arrays import Array
from windrel.core.storage import bundled


@cache
def land_outlines() -> list[Array]:
    """Each land mass as a ring of (longitude, latitude) in degrees. Lakes count as land."""
    table = pq.read_table(bundled("resources", "coastline", "land.parquet"), use_threads=False)
    points = np.column_stack([table["lon_hundredths"], table["lat_hundredths"]]) / 100
    return np.split(points, np.flatnonzero(np.diff(table["ring"])) + 1)


@cache
def _edges() -> tuple[Array, Array]:
    rings = land_outlines()
    return np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])


def is_on_land(lat: float, lon: float) -> bool:
    """Whether a line due north from the point crosses the coast an odd number of times."""
    start, end = _edges()
    crossings = 0
    for turn in (-360, 0, 360):  # an outline may run past the dateline
        spans = (start[:, 0] > lon + turn) != (end[:, 0] > lon + turn)
        one = start[spans]
        other = end[spans]
        along = (lon + turn - one[:, 0]) / (other[:, 0] - one[:, 0])
        crossings += int((one[:, 1] + along * (other[:, 1] - one[:, 1]) > lat).sum())
    return crossings % 2 == 1
