"""The wind at a point, from NASA and through the cache."""

import sys
from datetime import date
from pathlib import Path

import pandas as pd

from windrel.core.errors import InputError
from windrel.core.messages import validated
from windrel.core.names import MAX_SPEED
from windrel.pipeline.fetching import fill_cache
from windrel.sources.cache import Cache
from windrel.sources.grid import Cell
from windrel.sources.origins import CellOrigin
from windrel.sources.products import download_span
from windrel.study.loading import absolute, load_config
from windrel.study.settings import Study


def download(
    lat: float,
    lon: float,
    start: str | date | None = None,
    end: str | date | None = None,
    source: str = "merra2",
    *,
    cache: str | Path | None = None,
) -> pd.Series:
    """Hourly MERRA-2 wind speeds at 50 m, for the grid cell nearest to a point.

    Only what the cache lacks is fetched, and `windrel run` uses the same cache.

    Args:
        lat: Degrees north.
        lon: Degrees east.
        start: The first day. By default the series spans the last ten whole years.
        end: The last day.
        source: "merra2", or "power" for NASA POWER's own speeds. Neither needs an account.
        cache: The folder for downloads, if it is not the usual one.

    Returns:
        Speeds in m/s on an index in UTC. `attrs` holds the source, its credit and the place, by
        which `count_stops` knows the wind as modelled, and on land or at sea.

    Raises:
        InputError: If the place, the period or the credentials cannot be used.
        RuntimeError: If the service cannot be reached or keeps failing.
    """
    given = {"sites": [{"lat": lat, "lon": lon}], "period": {"start": start, "end": end}}
    study = validated(Study, given | {"source": source})
    site = study.sites[0]
    assert site.lat is not None and site.lon is not None
    folder = absolute(Path(cache or load_config({}).cache).expanduser())
    origin = CellOrigin(
        Cache(folder, study.source),
        Cell.nearest(site.lat, site.lon),
        download_span(study.source, study.period.start, study.period.end, date.today()),
        resample=None,
        open_end=end is None,
    )
    if origin.version() is None:
        refused = fill_cache([origin], [], lambda text: print(text, file=sys.stderr))
        if refused:
            raise InputError(refused[origin.cell.label])
    reading = origin.read(MAX_SPEED)
    reading.speed.attrs = reading.provenance | {"coordinates": [site.lat, site.lon]}
    return reading.speed
