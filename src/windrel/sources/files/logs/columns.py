"""Which of a log's columns hold its times, and so which form it has."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core.errors import InputError, listing
from windrel.sources.files import times
from windrel.sources.files.logs.source import StatusLog
from windrel.sources.files.table import Table, filled, numbers, words

_START = re.compile(r"start|begin|\b(from|on|von|debut|inicio|detected|raised|occurred)\b")
_END = re.compile(r"\b(end|stop|finish|reset|clear|resolved|closed)|\b(to|until|off|bis|fin)\b")
_TIME_WORDS = {"time", "date", "timestamp", "stamp", "datetime", "utc", "local", "at", "zeit"}
_TIME_WORDS |= {"alarm", "event", "status", "datum"}
_DURATION = re.compile(r"duration|dauer|duree|duracion|downtime|^(seconds|minutes|hours)$")
_TIME_OF_DAY = r"\d\d?:\d\d.{0,16}"
_SERIAL_DAYS = (20_000, 80_000)  # a spreadsheet's, from 1954 to 2119


class TimeColumns(NamedTuple):
    """A start or an end is one column, or that of a date and that of a time of day."""

    start: list[int]
    end: list[int]
    duration: int | None

    @property
    def has_ends(self) -> bool:
        return bool(self.end) or self.duration is not None

    def all(self) -> set[int]:
        return {at for at in (*self.start, *self.end, self.duration) if at is not None}


def time_columns(table: Table, log: StatusLog) -> TimeColumns:
    headings = [" ".join(words(name)) for name in table.names]
    dates = [at for at in range(len(headings)) if _holds_dates(table, at, headings[at])]
    clocks = [at for at, column in enumerate(table.head) if at not in dates and _is_clock(column)]
    duration = next((at for at, name in enumerate(headings) if _DURATION.search(name)), None)
    if log.duration:
        duration = table.find(log.duration, "status.duration")
    clocks = [at for at in clocks if at != duration]
    end = [table.find(name, "status.end") for name in log.end]
    start = [table.find(name, "status.start") for name in log.start]
    start = start or _start(table, headings, [at for at in dates if at not in end], clocks)
    if not end and not log.duration:
        end = _end(table, headings, start, dates, clocks)
    if len(end) == 1 and end[0] in clocks:  # on the start's day
        end = [start[0], end[0]]
    found = TimeColumns(start, end, duration)
    spare = [table.names[at] for at in dates if at not in found.all()]
    if spare and not found.has_ends and not log.start:
        raise InputError(
            f"Beside {table.names[start[0]]!r} it has times in {listing(map(repr, spare))}, and "
            "no heading says which ends an entry. Name the columns with `status.start` and "
            "`status.end`. If each row holds until the next, give `status.start` alone."
        )
    return found


def _start(table: Table, headings: list[str], dates: list[int], clocks: list[int]) -> list[int]:
    named = [at for at in dates if _START.search(headings[at])]
    others = [at for at in dates if not _END.search(headings[at])]
    if not named + others:
        raise InputError(
            "No column holds the times at which its entries start. Name it with `status.start`. "
            f"The columns are: {listing(map(repr, table.names), 30)}."
        )
    return _with_clock(table, (named + others)[0], clocks)


def _end(
    table: Table, headings: list[str], start: list[int], dates: list[int], clocks: list[int]
) -> list[int]:
    """The first rows may have no end yet, and then the heading alone tells."""
    named = [at for at, name in enumerate(headings) if at not in start and _END.search(name)]
    free_clocks = [at for at in clocks if at not in start]
    for at in named:
        if at in dates:
            return _with_clock(table, at, free_clocks)
    for at in named:
        is_bare = all(word in _TIME_WORDS or _END.search(word) for word in headings[at].split())
        if at in clocks or (is_bare and filled(table.head[at]).empty):
            return [at]
    return []


def _with_clock(table: Table, date: int, clocks: list[int]) -> list[int]:
    """A column of bare dates takes the nearest time of day, and one to its right first."""
    if not clocks or times.has_time_of_day(filled(table.head[date])):
        return [date]
    alike = [at for at in clocks if _side(table.names[at]) == _side(table.names[date])]
    return [date, min(alike or clocks, key=lambda at: (at < date, abs(at - date)))]


def _side(name: str) -> tuple[bool, bool]:
    heading = " ".join(words(name))
    return bool(_START.search(heading)), bool(_END.search(heading))


def _holds_dates(table: Table, at: int, heading: str) -> bool:
    if times.holds_dates(table.head[at], table.names[at]):
        return True
    days = numbers(filled(table.head[at]))
    is_serial = (days > _SERIAL_DAYS[0]) & (days < _SERIAL_DAYS[1])
    is_named = _START.search(heading) or _END.search(heading)
    return bool(is_named and len(days) and np.mean(is_serial) > 0.5)


def _is_clock(column: pd.Series) -> bool:
    cells = filled(column)
    return bool(len(cells) and cells.str.fullmatch(_TIME_OF_DAY).mean() > 0.5)
