"""Fetch one day of one cell by all three routes, to test them against the live services."""

import tempfile
from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np

from windrel.core.arrays import Array
from windrel.core.errors import InputError, ServiceError
from windrel.sources.cache import Cache
from windrel.sources.grid import Cell
from windrel.sources.http import Client
from windrel.sources.merra2 import giovanni, opendap
from windrel.sources.merra2.login import earthdata_token
from windrel.sources.power import hourly as power
from windrel.sources.products import Span

TOLERANCE = 0.02  # m/s; POWER rounds to two decimals


def routes_agree(cell: Cell, day: date, say: Callable[[str], None]) -> bool:
    """Say what each route gives. Nothing enters the cache."""
    span = Span(day, day)
    token = earthdata_token()
    speeds: dict[str, Array] = {}
    with tempfile.TemporaryDirectory() as folder:
        client = Client(Cache(Path(folder), "merra2"), say, token)

        def by_opendap() -> Array:
            addresses = opendap.granule_addresses(client, span)
            return np.asarray(np.hypot(*opendap.fetch_day(client, addresses, [cell], day)[..., 0]))

        routes: dict[str, Callable[[], Array]] = {
            "OPeNDAP": by_opendap,
            "Giovanni": lambda: np.hypot(*giovanni.fetch(client, cell, span).columns.values()),
            "POWER": lambda: power.fetch(client, cell, span).columns["speed"],
        }
        for name, fetch in routes.items():
            try:
                speeds[name] = fetch()
            except (InputError, ServiceError) as error:
                say(client.redacted(f"{name} failed: {error}"))
    agree = len(speeds) == len(routes)
    for name, values in speeds.items():
        first = next(iter(speeds))
        gap = np.abs(values - speeds[first]).max()
        agree &= bool(gap <= TOLERANCE)
        against = "" if name == first else f", at most {gap:.3f} m/s from {first}"
        say(f"{name}: mean {values.mean():.3f} m/s{against}.")
    say(f"The three routes {'agree' if agree else 'do not agree'} for {cell.label} on {day}.")
    return agree
