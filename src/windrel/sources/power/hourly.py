"""Hourly WS50M from NASA POWER: a year per request."""

from functools import partial

import numpy as np
import pandas as pd
import requests

from windrel.core.errors import InputError
from windrel.sources import checks
from windrel.sources.grid import Cell
from windrel.sources.http import Client, Garbled, Rejected
from windrel.sources.products import DAY, Span, base_url, coverage


def fetch(client: Client, cell: Cell, span: Span) -> checks.Piece:
    address = f"{base_url('POWER')}/api/temporal/hourly/point"
    query = {
        "parameters": "WS50M",
        "community": "re",
        "latitude": cell.lat,
        "longitude": cell.lon,
        "start": f"{span.start:%Y%m%d}",
        "end": f"{span.end:%Y%m%d}",
        "format": "json",
        "time-standard": "utc",  # POWER's default is local solar time.
    }
    try:
        piece = client.get(address, partial(_parse, cell=cell, span=span), paced=True, params=query)
    except Rejected as error:
        if error.status != 422:
            raise
        covered = coverage("power", pd.Timestamp.today().date())
        raise InputError(f"POWER, which covers about {covered}, refused {span}. {error}") from None
    if piece.facts["provisional"] and not client.cache.provisional:
        raise checks.Unpublished(
            f"Part of POWER's data for {span} comes from GEOS-IT, a provisional stand-in for "
            "MERRA-2 in the latest months. End `period` earlier, or set `allow_geos_it: true`.",
            span.end.replace(day=1) - DAY,  # The reply does not say where GEOS-IT begins.
        )
    return checks.Piece(piece.columns, piece.facts | {"route": "POWER", "address": address})


def _parse(reply: requests.Response, cell: Cell, span: Span) -> checks.Piece:
    try:
        content = reply.json()
        header = content["header"]
        hours = dict(sorted(content["properties"]["parameter"]["WS50M"].items()))
        # POWER labels an hour by its start, MERRA-2 by its middle.
        stamps = pd.to_datetime(list(hours), format="%Y%m%d%H") + pd.Timedelta(minutes=30)
        values = np.array(list(hours.values()), float)
        fill = float(header["fill_value"])
        lon, lat, *elevation = map(float, content["geometry"]["coordinates"])
        unit = str(content["parameters"]["WS50M"]["units"])
        clock = str(header["time_standard"])
        sources = " ".join(header["sources"]).upper().replace("-", "")
        version = header.get("api", {}).get("version")
    except (AttributeError, KeyError, TypeError, ValueError):
        raise Garbled("a reply that is cut short or is not POWER's JSON") from None
    if clock.upper() != "UTC":
        raise checks.BadData(f"the reply is in {clock[:20]} and not in UTC")
    checks.check_place(cell, lat, lon)
    checks.check_unit(unit)
    checks.check_hours(stamps.to_numpy(), span)
    facts = {"api_version": version, "provisional": "GEOS" in sources or "FPIT" in sources}
    if elevation:
        facts["elevation"] = elevation[0]
    return checks.Piece({"speed": checks.checked_values(values, fill, span)}, facts)
