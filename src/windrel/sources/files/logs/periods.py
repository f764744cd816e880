"""The start and the end of each of a log's rows, on the clock of the turbine's own data."""

import re
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import InputError, Question, collected_warnings
from windrel.sources.files import times
from windrel.sources.files.logs.columns import TimeColumns
from windrel.sources.files.logs.source import StatusLog
from windrel.sources.files.stamps import DAY, Stamps, date_order
from windrel.sources.files.table import Table, filled, numbers, texts, words

# These are 1980 and 2200, in seconds. An end outside them stands for no end.
_PLAUSIBLE = (3.2e8, 7.3e9)
_SECONDS_IN = {
    "ms|milliseconds?": 1e-3,
    "s|secs?|seconds?|sek|sekunden": 1,
    "min|mins|minutes?|minuten": 60,
    "h|hrs?|hours?|std|stunden": 3_600,
    "d|days?": DAY,
}


class DataClock(NamedTuple):
    """The span and the clock of the turbine's own data, by which its log is read.

    Attributes:
        zone: The site's `timezone`.
        ahead_h: The hours by which its stamps are ahead of UTC, where that is known.
        date_order: How its dates are written, as in "dmy", if the year does not come first.
    """

    first: datetime
    last: datetime
    zone: str | None = None
    ahead_h: float | None = None
    date_order: str | None = None


def periods(
    table: Table, cells: list[pd.Series], found: TimeColumns, log: StatusLog, clock: DataClock
) -> pd.DataFrame:
    """Each row's `start` and `end`, or NaT. `unreadable` quotes a time that could not be read."""
    starts = _stamps(table, cells, found.start)
    ends = _stamps(table, cells, found.end) if found.end else None
    order = _date_order([starts] if ends is None else [starts, ends], clock)
    start_s = starts.resolved(order)
    start_offset = _offsets(starts).ffill().bfill()
    end_s = np.full(len(start_s), np.nan)
    end_offset = start_offset
    unreadable = _unreadable(cells[found.start[0]], start_s)
    if ends is not None:
        end_s = ends.resolved(order)
        # The end is a time of day alone, which may be the next day's.
        if found.end[0] == found.start[0]:
            end_s = end_s + DAY * (end_s < start_s)
        unreadable = unreadable.fillna(_unreadable(cells[found.end[-1]], end_s))
        end_offset = _offsets(ends) if log.timezone else _offsets(ends).fillna(start_offset)
    zone = log.timezone or _zone_in_heading(table, found, clock) or clock.zone
    start = _on_clock(start_s, start_offset, zone, clock)
    end = _on_clock(end_s, end_offset, zone, clock)
    if found.duration is not None and (not found.end or end.isna().any()):
        lasted = _durations(table, cells[found.duration], found, log)
        end = end.fillna(start + lasted)
        if not found.end:
            unreadable = unreadable.fillna(_unreadable(cells[found.duration], lasted))
    return pd.DataFrame({"start": start, "end": end, "unreadable": unreadable})


def _stamps(table: Table, cells: list[pd.Series], columns: list[int]) -> Stamps:
    roles = dict(zip(("date", "hour"), (cells[at] for at in columns), strict=False))
    # The form of a column is told from its first cells, so blank ones are left out.
    rows = filled(roles["date"]).index
    seconds = np.full(len(roles["date"]), np.nan)
    if rows.empty:
        return Stamps(seconds)
    roles = {role: column[rows].reset_index(drop=True) for role, column in roles.items()}
    stamps = times.read_stamps(roles, None, table.serial_days)

    def on_every_row(values: Array | None, blank: float) -> Array | None:
        if values is None:
            return None
        return np.asarray(pd.Series(values, rows).reindex(range(len(seconds)), fill_value=blank))

    seconds[rows] = stamps.seconds
    date_of_row = on_every_row(stamps.date_of_row, 0)
    return Stamps(seconds, stamps.dates, date_of_row, on_every_row(stamps.offset, np.nan))


def _offsets(stamps: Stamps) -> pd.Series:
    if stamps.offset is None:
        return pd.Series(np.nan, range(len(stamps.seconds)))
    return pd.Series(stamps.offset).where(~np.isnan(stamps.seconds))


def _date_order(stamps: list[Stamps], clock: DataClock) -> str:
    """The order of day and month. If the log leaves it open, the one that suits the data wins."""
    first, last = (pd.Timestamp(time).timestamp() for time in (clock.first, clock.last))

    def merit(order: str) -> tuple[int, int, bool]:
        seconds = [each.resolved(order) for each in stamps]
        readable = sum(int(np.isfinite(each).sum()) for each in seconds)
        within = int(((seconds[0] >= first) & (seconds[0] <= last)).sum())
        return readable, within, order == clock.date_order

    best, second = sorted(("dmy", "mdy"), key=merit, reverse=True)
    if merit(best) > merit(second) and merit(best)[1]:
        return best
    try:
        with collected_warnings():
            return date_order(stamps, None)
    except Question as question:
        raise InputError(
            f"{question} Set the site's `date_format` (--date-format) to day-first or month-first."
        ) from None


def _unreadable(written: pd.Series, read: Array | pd.Series) -> pd.Series:
    return filled(written[np.asarray(pd.isna(read))]).reindex(written.index)


def _zone_in_heading(table: Table, found: TimeColumns, clock: DataClock) -> str | None:
    stated = times.stated_clock(table, found.start)
    return stated if stated.startswith("UTC") and clock.ahead_h is not None else None


def _on_clock(seconds: Array, offset: pd.Series, zone: str | None, clock: DataClock) -> pd.Series:
    seconds = np.where((seconds > _PLAUSIBLE[0]) & (seconds < _PLAUSIBLE[1]), seconds, np.nan)
    index = times.as_index(seconds, offset.to_numpy(), zone or ("UTC" if offset.count() else None))
    if index.tz is not None:
        index = index.tz_localize(None) + pd.Timedelta(hours=clock.ahead_h or 0)
    return pd.Series(index.as_unit("us"))


def _durations(table: Table, column: pd.Series, found: TimeColumns, log: StatusLog) -> pd.Series:
    """The durations, from numbers in the heading's unit or from text such as 90:19:20."""
    assert found.duration is not None
    seconds = numbers(column)
    if np.isfinite(seconds).sum() <= len(filled(column)) / 2:
        written, distinct = pd.factorize(texts(column))
        with_seconds = distinct.str.replace(r"^(\d+:\d\d)$", r"\1:00", regex=True)
        seconds = pd.to_timedelta(with_seconds, errors="coerce").total_seconds().to_numpy()[written]
    else:
        heading = table.names[found.duration]
        unit = _seconds_in(f"{log.duration or ''} {heading} {table.details[found.duration]}")
        if unit is None and not found.end:
            raise InputError(
                f"The column {heading!r} does not say its unit. Add s, min or h to its name in "
                f"`status.duration`, as in '{heading} (s)'."
            )
        seconds = seconds * (unit or np.nan)
    seconds = np.where(np.abs(seconds) < _PLAUSIBLE[1] / 2, seconds, np.nan)
    return pd.Series(pd.to_timedelta(seconds.round(3), "s").as_unit("us"))


def _seconds_in(heading: str) -> float | None:
    for word in words(heading):
        for spellings, seconds in _SECONDS_IN.items():
            if re.fullmatch(spellings, word):
                return seconds
    return None
