"""What a reply must pass before it enters the cache."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np

from windrel.core.arrays import Array, stretches
from windrel.core.errors import InputError, ServiceError
from windrel.sources.cache import hour_stamps
from windrel.sources.files.units import named_unit
from windrel.sources.grid import Cell
from windrel.sources.http import Garbled
from windrel.sources.products import DAY, RECENT_DAYS, Span

ZERO_RUN = 4  # Real components are never exactly 0 for this many hours.


class Piece(NamedTuple):
    """Checked hourly columns in m/s, with the facts to record beside them."""

    columns: dict[str, Array]
    facts: dict[str, Any]


class BadData(ServiceError):
    """A well-formed reply whose content is wrong for this cell. Asking again will not help."""


class Unpublished(InputError):
    """The data that may be used end on `last_day`, before the span does."""

    def __init__(self, message: str, last_day: date) -> None:
        super().__init__(message)
        self.last_day = last_day


def check_place(cell: Cell, lat: float, lon: float) -> None:
    if not cell.lies_at(lat, lon):
        raise BadData(f"the reply is for {lat:g}, {lon:g} and not for the cell {cell.label}")


def check_unit(unit: str) -> None:
    if named_unit(unit) != "m/s":
        raise BadData(f"the reply's unit is {unit[:20]!r} and not m/s")


def is_recent(day: date) -> bool:
    """Whether the published data may still end on this day."""
    return (date.today() - day).days < RECENT_DAYS


def refuse_if_unpublished(last_day: date, span: Span) -> None:
    """Data that stop early and close to today are not yet published, and are no fault."""
    if last_day < span.end and is_recent(last_day):
        raise Unpublished(
            f"`period` ends on {span.end}, but the data are published only up to {last_day}. "
            "End it there or earlier.",
            last_day,
        )


def check_hours(stamps: Array, span: Span) -> None:
    wanted = hour_stamps(span)
    if (
        len(stamps) < len(wanted)
        and len(stamps) % 24 == 0
        and (stamps == wanted[: len(stamps)]).all()
    ):
        refuse_if_unpublished(span.start + DAY * (len(stamps) // 24 - 1), span)
    if not np.array_equal(stamps, wanted):
        raise Garbled(f"a reply whose {len(stamps):,} hours are not the {len(wanted):,} of {span}")


def checked_values(values: Array, fill: float, span: Span) -> Array:
    """Mask fill values, and refuse a series that is empty or holds runs of exact zeros."""
    masked = np.where((np.abs(values) < 900) & (values != fill), values, np.nan)
    valid = np.flatnonzero(~np.isnan(masked))
    refuse_if_unpublished(span.start + DAY * int((valid.max(initial=-1) + 1) // 24 - 1), span)
    if not valid.size:
        raise BadData(f"every value from {span} is a fill value")
    starts, lengths = stretches(masked == 0)
    if lengths.max(initial=0) >= ZERO_RUN:
        day = span.start + DAY * int(starts[lengths.argmax()] // 24)
        raise BadData(f"the reply has a run of {lengths.max()} exact zeros from {day}")
    return masked
