"""Fetch one day of one cell by every route, to test them against the live services."""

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
from windrel.sources.merra2.login import earthdata_token, has_credentials
from windrel.sources.merra2.open_copy import OpenCopy, sound_days
from windrel.sources.power import hourly as power
from windrel.sources.products import Span

TOLERANCE = 0.02  # m/s; POWER rounds to two decimals


def routes_agree(cell: Cell, day: date, say: Callable[[str], None]) -> bool:
    """Say what each route gives. Nothing enters the cache."""
    span = Span(day, day)
    token = earthdata_token() if has_credentials() else None
    speeds: dict[str, Array] = {}
    with tempfile.TemporaryDirectory() as folder:
        client = Client(Cache(Path(folder), "merra2"), say, token)

        def by_opendap() -> Array:
            addresses = opendap.granule_addresses(client, span)
            return np.asarray(np.hypot(*opendap.fetch_day(client, addresses, [cell], day)[..., 0]))

        routes: dict[str, Callable[[], Array]] = {}
        if token:
            routes["OPeNDAP"] = by_opendap
            routes["Giovanni"] = lambda: np.hypot(*giovanni.fetch(client, cell, span)[0].values())
        else:
            say("Giovanni and OPeNDAP are left out, since there are no Earthdata credentials.")
        routes["The open copy"] = lambda: _by_open_copy(client, cell, span)
        routes["POWER"] = lambda: power.fetch(client, cell, span).columns["speed"]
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
        against = "" if name == first else f", at most {gap:.3f} m/s from the first"
        say(f"{name}: mean {values.mean():.3f} m/s{against}.")
    verdict = "agree" if agree else "do not agree"
    say(f"The {len(routes)} routes {verdict} for {cell.label} on {day}.")
    return agree


def _by_open_copy(client: Client, cell: Cell, span: Span) -> Array:
    copy = OpenCopy(client)
    wind = np.full((1, 2, span.hours), np.nan)
    for number in copy.chunks_in(span):
        copy.read_into(wind, [cell], span, number)
    if not sound_days(wind[0]).all():
        raise ServiceError(f"it lacks {span.start}.")
    return np.asarray(np.hypot(*wind[0]))
