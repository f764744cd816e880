"""MERRA-2 from cloud OPeNDAP: a small box out of each daily file that the catalogue lists."""

import re
import warnings
from collections.abc import Sequence
from datetime import date, datetime
from functools import partial
from typing import Any
from urllib.parse import quote, urlsplit

import numpy as np
import requests

from windrel.core.arrays import Array
from windrel.core.errors import ServiceError
from windrel.sources import checks
from windrel.sources.files.netcdf import open_netcdf
from windrel.sources.grid import Cell
from windrel.sources.http import Client, Garbled
from windrel.sources.merra2.routes import OPENDAP
from windrel.sources.products import DAY, Span, base_url

_HOST = "opendap.earthdata.nasa.gov"
_GRANULE = re.compile(r"MERRA2_(\d{3})\.tavg1_2d_slv_Nx\.(\d{8})\.nc4")


class _CatalogueSession:
    """A session that gives earthaccess's search our timeouts and retries. It carries no token."""

    def __init__(self, client: Client) -> None:
        self.client = client

    def get(self, url: str, **arguments: Any) -> requests.Response:
        return self.client.get(url, self._checked, **arguments)

    @staticmethod
    def _checked(reply: requests.Response) -> requests.Response:
        try:
            reply.json()["items"]
        except (KeyError, TypeError, ValueError):
            raise Garbled("a catalogue page that is cut short") from None
        return reply


def granule_addresses(client: Client, span: Span) -> dict[date, str]:
    """The OPeNDAP address of each day. Names come from CMR, as some months were reprocessed."""
    from earthaccess import DataGranules

    query: Any = DataGranules()
    query.mode(f"{base_url('CMR')}/search/")
    query.session = _CatalogueSession(client)
    query.short_name("M2T1NXSLV").version("5.12.4")
    query.temporal(f"{span.start}T00:00:00Z", f"{span.end}T23:59:59Z")
    found = []
    with warnings.catch_warnings():
        # earthaccess 0.17 warns about one of its own calls.
        warnings.simplefilter("ignore", FutureWarning)
        granules = query.get_all()
    for granule in granules:
        for link in granule["umm"].get("RelatedUrls", []):
            name = _GRANULE.search(link.get("URL", ""))
            if name and "opendap" in f"{link.get('Description')} {link.get('Subtype')}".lower():
                found.append((name[1], datetime.strptime(name[2], "%Y%m%d").date(), link["URL"]))
    # Of several streams for one day, the highest wins.
    addresses = {day: address for _, day, address in sorted(found)}
    checks.refuse_if_unpublished(max(addresses, default=span.start - DAY), span)
    return addresses


def fetch_day(
    client: Client, addresses: dict[date, str], cells: Sequence[Cell], day: date
) -> Array:
    """U50M and V50M over (component, hour, cell), from one box around all the cells."""
    if day not in addresses:
        raise ServiceError(f"NASA's catalogue lists no OPeNDAP address for {day}.")
    place = urlsplit(addresses[day])
    official = (place.scheme, place.hostname) == ("https", _HOST)
    mirror = urlsplit(base_url("CMR"))
    if not official and (place.scheme, place.hostname) != (mirror.scheme, mirror.hostname):
        raise ServiceError(
            f"The catalogue points to {place.hostname}, which is not NASA's OPeNDAP host, so the "
            "token was not sent there."
        )
    rows, columns = (f"[{min(axis)}:{max(axis)}]" for axis in zip(*cells, strict=True))
    box = f"[0:23]{rows}{columns}"
    constraint = quote(f"/U50M{box};/V50M{box};/lat{rows};/lon{columns};/time", safe="")
    return client.get(
        f"{addresses[day].removesuffix('.html')}.dap.nc4?dap4.ce={constraint}",
        partial(_parse, cells=cells, day=day),
        signed=True,
        headers={"Accept-Encoding": "identity"},
    )


def _parse(reply: requests.Response, cells: Sequence[Cell], day: date) -> Array:
    values, stamps = read_subset(reply.content, cells)
    checks.check_hours(stamps, Span(day, day))
    return values


def read_subset(data: bytes, cells: Sequence[Cell]) -> tuple[Array, Array]:
    """The components over (component, time, cell) in a netCDF subset, and its time stamps."""
    try:
        with open_netcdf(data) as subset:
            wind = [
                subset[name].transpose("time", "lat", "lon").load() for name in ("U50M", "V50M")
            ]
            lat, lon, stamps = (subset[name].to_numpy() for name in ("lat", "lon", "time"))
    except (OSError, KeyError, ValueError, RuntimeError):
        raise Garbled("a reply that is cut short or is not the netCDF subset") from None
    rows = [int(np.abs(lat - cell.lat).argmin()) for cell in cells]
    columns = [int(np.abs(lon - cell.lon).argmin()) for cell in cells]
    for cell, row, column in zip(cells, rows, columns, strict=True):
        checks.check_place(cell, lat[row], lon[column])
    for component in wind:
        checks.check_unit(str(component.attrs.get("units")))
    return np.stack([component.to_numpy()[:, rows, columns] for component in wind]), stamps


def month_piece(values: Array, span: Span, addresses: dict[date, str]) -> checks.Piece:
    """One cell's checked piece, from its components over (component, hour)."""
    u, v = (checks.checked_values(part, np.nan, span).astype(np.float32) for part in values)
    granules = [addresses[day] for day in span.days()]
    facts = {"route": OPENDAP, "address": granules[0].rpartition("/")[0], "granules": granules}
    return checks.Piece({"u": u, "v": v}, facts)
