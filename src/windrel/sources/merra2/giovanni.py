"""MERRA-2 from the Giovanni time-series service: one request per cell and component."""

from functools import partial

import numpy as np
import requests

from windrel.core.arrays import Array
from windrel.core.errors import InputError
from windrel.sources import checks
from windrel.sources.cache import hour_stamps
from windrel.sources.grid import Cell
from windrel.sources.http import Client, Garbled
from windrel.sources.products import Span, base_url

_ROW = np.dtype([("time", "datetime64[m]"), ("value", float)])


def fetch(client: Client, cell: Cell, span: Span) -> checks.Piece:
    """Hours that the reply lacks, or fills, are NaN."""
    address = f"{base_url('GIOVANNI')}/timeseries"
    columns = {}
    for column, variable in (("u", "U50M"), ("v", "V50M")):
        query = {
            "data": f"M2T1NXSLV_5_12_4_{variable}",
            "location": f"[{cell.lat:g},{cell.lon:g}]",
            "time": f"{span.start}T00:00:00/{span.end}T23:59:59",
        }
        parse = partial(_parse, cell=cell, span=span, variable=variable)
        values = client.get(
            address, parse, signed=True, on_500=partial(check_token, client), params=query
        )
        columns[column] = values.astype(np.float32)
    return checks.Piece(columns, {"route": "Giovanni", "address": address})


def check_token(client: Client) -> None:
    """Giovanni may answer a token that it does not accept with 500, as in an outage."""
    client.check_token(f"{base_url('GIOVANNI')}/quota")


def _parse(reply: requests.Response, cell: Cell, span: Span, variable: str) -> Array:
    """Lines of `key,value`, whose number varies, and then the table."""
    lines = reply.content.decode(errors="replace").strip().splitlines()
    try:
        table = next(at for at, line in enumerate(lines) if line.startswith("Timestamp"))
        about = dict(line.partition(",")[::2] for line in lines[:table])
        rows = np.empty(0, _ROW)
        if lines[table + 1 :]:
            rows = np.loadtxt(lines[table + 1 :], _ROW, delimiter=",", ndmin=1)
        values = _on_every_hour(rows, span)
        values = checks.checked_values(values, float(about.get("undef", "nan")), span)
        checks.check_place(cell, float(about["lat"]), float(about["lon"]))
        checks.check_unit(about["unit"])
    except InputError:
        raise
    except (StopIteration, KeyError, ValueError):
        raise Garbled("a reply that is cut short or is not a time series") from None
    if not about.get("param_short_name", variable).strip().upper().endswith(variable):
        raise checks.BadData(f"the reply is not for {variable}")
    return values


def _on_every_hour(rows: Array, span: Span) -> Array:
    wanted = hour_stamps(span)
    stamps = rows["time"]
    present = np.isin(wanted, stamps)
    if not len(stamps) or not np.array_equal(wanted[present], stamps):
        checks.check_hours(stamps, span)  # which says what is wrong with them
    values = np.full(len(wanted), np.nan)
    values[present] = rows["value"]
    if not present[-1]:
        checks.refuse_if_unpublished(stamps[-1].astype("M8[D]").item(), span)
        values[present.nonzero()[0][-1]] = np.nan  # the reply may end within that number
    return values
