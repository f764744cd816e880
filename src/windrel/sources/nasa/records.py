"""A site's record, from the cache."""

import pandas as pd

from windrel import series
from windrel.errors import warn
from windrel.sources.nasa.cache import Cache, hour_stamps
from windrel.sources.nasa.grid import Cell
from windrel.sources.nasa.products import CITATIONS, HEIGHT, LABELS, Span


def cached_record(
    cache: Cache, cell: Cell, span: Span, max_speed: float, resample: pd.Timedelta | None
) -> series.Record:
    values, pieces = cache.read(cell, span)
    values, discarded = series.screened(values, max_speed)
    times = pd.DatetimeIndex(hour_stamps(span), tz="UTC", name="time").as_unit("us")
    speed = series.averaged(times, values, resample) if resample else pd.Series(values, times)

    def distinct(key: str) -> list[str]:
        return sorted({piece[key] for piece in pieces if piece.get(key)})

    if distinct("provisional"):
        warn("The latest hours come from GEOS-IT, which POWER later replaces with MERRA-2.")
    facts = {
        "source": LABELS[cache.source],
        "cell": [cell.lat, cell.lon],
        "height": HEIGHT,
        "clock": "UTC",
        "provisional": bool(distinct("provisional")),
        "credit": CITATIONS[cache.source],
    }
    facts |= {key: distinct(key) for key in ("route", "address", "accessed", "api_version")}
    return series.Record(speed, facts | series.quality(speed, discarded))
