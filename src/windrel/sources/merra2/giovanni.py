"""MERRA-2 from the Giovanni time-series service: one request per cell and component."""

from functools import partial

import numpy as np
import requests

from windrel.core.arrays import Array
from windrel.core.errors import InputError
from windrel.sources import checks
from windrel.sources.grid import Cell
from windrel.sources.http import Client, Garbled
from windrel.sources.products import Span, base_url

YEARS_PER_REQUEST = 22  # the service allows 200,000 steps, or 22.8 years
_ROW = np.dtype([("time", "datetime64[m]"), ("value", float)])


def fetch(client: Client, cell: Cell, span: Span) -> checks.Piece:
    address = f"{base_url('GIOVANNI')}/timeseries"
    columns = {}
    for column, variable in (("u", "U50M"), ("v", "V50M")):
        query = {
            "data": f"M2T1NXSLV_5_12_4_{variable}",
            "location": f"[{cell.lat:g},{cell.lon:g}]",
            "time": f"{span.start}T00:00:00/{span.end}T23:59:59",
        }
        parse = partial(_parse, cell=cell, span=span, variable=variable)
        columns[column] = client.get(address, parse, signed=True, params=query).astype(np.float32)
    return checks.Piece(columns, {"route": "Giovanni", "address": address})


def _parse(reply: requests.Response, cell: Cell, span: Span, variable: str) -> Array:
    """Lines of `key,value`, whose number varies, and then the table."""
    lines = reply.content.decode(errors="replace").strip().splitlines()
    try:
        table = next(at for at, line in enumerate(lines) if line.startswith("Timestamp"))
        about = dict(line.partition(",")[::2] for line in lines[:table])
        rows = np.empty(0, _ROW)
        if lines[table + 1 :]:
            rows = np.loadtxt(lines[table + 1 :], _ROW, delimiter=",", ndmin=1)
        stamps = rows["time"]
        values = rows["value"]
        checks.check_hours(stamps, span)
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
