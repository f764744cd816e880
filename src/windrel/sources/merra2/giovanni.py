"""MERRA-2 from the Giovanni time-series service: one request per cell and component."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np
import requests

from windrel.core.arrays import Array
from windrel.core.errors import InputError, ServiceError
from windrel.sources import checks
from windrel.sources.cache import hour_stamps
from windrel.sources.grid import Cell
from windrel.sources.http import Client, Garbled
from windrel.sources.merra2.login import reason_in
from windrel.sources.merra2.routes import GIOVANNI
from windrel.sources.products import Span, base_url

_ROW = np.dtype([("time", "datetime64[m]"), ("value", float)])
_LONGEST_SENTENCE = 1_000  # characters


class Declined(ServiceError):
    """Giovanni has said why it does not serve, so asking again will not help."""


def fetch(client: Client, cell: Cell, span: Span) -> checks.Piece:
    """Both components of one cell.

    An hour that the reply lacks, or has a fill value for, is NaN.
    """
    u, v = (_component(client, cell, span, variable) for variable in ("U50M", "V50M"))
    return checks.Piece({"u": u, "v": v}, {"route": GIOVANNI, "address": _address("timeseries")})


def answers(client: Client, cell: Cell, day: date) -> bool:
    """Whether a single small request succeeds."""
    try:
        _component(client, cell, Span(day, day), "U50M", patient=False)
    except ServiceError:
        return False
    return True


def check_token(client: Client) -> None:
    """Raise if the token is refused, which Giovanni may answer with status 500, as in an outage."""
    client.check_token(_address("quota"))


def _address(service: str) -> str:
    return f"{base_url('GIOVANNI')}/{service}"


def _component(
    client: Client, cell: Cell, span: Span, variable: str, patient: bool = True
) -> Array:
    query = {
        "data": f"M2T1NXSLV_5_12_4_{variable}",
        "location": f"[{cell.lat:g},{cell.lon:g}]",
        "time": f"{span.start}T00:00:00/{span.end}T23:59:59",
    }
    checks_first = {500: partial(check_token, client), 429: partial(_check_quota, client)}
    values = client.get(
        _address("timeseries"),
        partial(_parse, cell=cell, span=span, variable=variable, redacted=client.redacted),
        signed=True,
        patient=patient,
        on_status=checks_first if patient else None,
        params=query,
    )
    return values.astype(np.float32)


def _check_quota(client: Client) -> None:
    """Raise Declined if status 429 means that the month's quota is spent, which no pause mends."""
    try:
        used = client.get(
            _address("quota"),
            lambda reply: float(reply.json()["quota"]),
            signed=True,
            patient=False,
        )
    except (ServiceError, KeyError, TypeError, ValueError):
        return
    if used >= 1:
        raise Declined("this account's monthly quota at Giovanni is spent")


def _refuse_words(text: str) -> None:
    """Raise Declined if Giovanni has answered with status 200 and one sentence in place of data."""
    is_series = re.match(r"\w*(,\S|$)|Timestamp", text)
    if not is_series and len(text) < _LONGEST_SENTENCE and text.isprintable():
        raise Declined(f"it answered without data{reason_in(text)}")


def _parse(
    reply: requests.Response, cell: Cell, span: Span, variable: str, redacted: Callable[[str], str]
) -> Array:
    """One variable's reply: some lines of `key,value`, and then the table."""
    text = reply.content.decode(errors="replace").strip()
    _refuse_words(redacted(text))
    lines = text.splitlines()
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
        checks.check_hours(stamps, span)  # This raises, and says what is wrong with the stamps.
    values = np.full(len(wanted), np.nan)
    values[present] = rows["value"]
    if not present[-1]:
        checks.refuse_if_unpublished(stamps[-1].astype("M8[D]").item(), span)
        # The reply may have been cut within its last number.
        values[present.nonzero()[0][-1]] = np.nan
    return values
