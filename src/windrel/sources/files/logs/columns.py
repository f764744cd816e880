"""Which of a log's columns hold its times, and so which form it has."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core.errors import InputError, listing
from windrel.sources.files import times
from windrel.sources.files.logs.source import StatusLog
from windrel.sources.files.table import Table, filled, numbers, words

_START = re.compile(r"(?<!re)start|begin|\b(from|von|debut|inicio)\b")
_MAY_BE_START = re.compile(r"\b(on|detected|raised|occurred)\b")
_END = re.compile(r"\b(end|stop|finish|reset|clear|resolved|closed)|\b(to|until|off|bis|fin)\b")
# Beside a column of restarts, a column of stops is the entry's start.
_RESTART = re.compile(r"restart|\bre start|resum|restor|\bback\b")
_OF_THE_ROW = re.compile(r"creat|modif|updat|enter|edit|export|record|report|acknowl")
_TIME_WORDS = {"time", "date", "timestamp", "stamp", "datetime", "utc", "local", "at", "zeit"}
_TIME_WORDS |= {"alarm", "event", "status", "datum"}
_DURATION = re.compile(r"duration|dauer|duree|duracion|downtime|^(seconds|minutes|hours)$")
_TIME_OF_DAY = r"\d\d?:\d\d.{0,16}"
_SERIAL_DAYS = (20_000, 80_000)  # A spreadsheet's serial days from 1954 to 2119.


class TimeColumns(NamedTuple):
    """The columns of a log's times.

    A start or an end is one column, or a date and a time of day.
    """

    start: list[int]
    end: list[int]
    duration: int | None
    spare: list[int]  # Any further columns of dates.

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
    # An end that is only a time of day lies on the start's day.
    if len(end) == 1 and end[0] in clocks:
        end = [start[0], end[0]]
    found = TimeColumns(start, end, duration, [at for at in dates if at not in start + end])
    spare = [table.names[at] for at in found.spare if at != duration]
    if spare and not found.has_ends and not log.start:
        raise InputError(
            f"Beside {table.names[start[0]]!r} it has times in {listing(map(repr, spare))}, and "
            "no heading says which ends an entry. Name the columns with `status.start` and "
            "`status.end`. If each row holds until the next, give `status.start` alone."
        )
    return found


def in_the_other_order(table: Table, found: TimeColumns) -> TimeColumns:
    """Another reading of the time columns, for a log whose ends would lie before its starts."""
    if found.spare or len(found.start) != len(found.end):
        raise InputError(
            f"Most times in {table.names[found.end[0]]!r} lie before those in "
            f"{table.names[found.start[0]]!r}. Name the columns of its entries' starts and ends "
            "with `status.start` and `status.end`."
        )
    return found._replace(start=found.end, end=found.start)


def _start(table: Table, headings: list[str], dates: list[int], clocks: list[int]) -> list[int]:
    # The date on which a row was written is the last resort.
    dates = sorted(dates, key=lambda at: bool(_OF_THE_ROW.search(headings[at])))
    of_entries = [at for at in dates if not _OF_THE_ROW.search(headings[at])] or dates
    named = [at for at in dates if _START.search(headings[at])]
    named += [at for at in of_entries if _MAY_BE_START.search(headings[at])]
    if any(_RESTART.search(headings[at]) for at in dates):
        named += [at for at in of_entries if not _RESTART.search(headings[at])]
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
    """The columns of the end. If the first rows have no end yet, the heading alone tells."""
    named = [at for at, name in enumerate(headings) if at not in start and _is_end(name)]
    named.sort(key=lambda at: not _RESTART.search(headings[at]))
    free_clocks = [at for at in clocks if at not in start]
    for at in named:
        if at in dates:
            return _with_clock(table, at, free_clocks)
    for at in named:
        is_bare = all(word in _TIME_WORDS or _is_end(word) for word in headings[at].split())
        if at in clocks or (is_bare and filled(table.head[at]).empty):
            return [at]
    return []


def _with_clock(table: Table, date: int, clocks: list[int]) -> list[int]:
    """A column of dates, with the nearest column of times of day if it has none itself."""
    if not clocks or times.has_time_of_day(filled(table.head[date])):
        return [date]
    alike = [at for at in clocks if _bare(table.names[at]) == _bare(table.names[date])]
    alike = alike or [at for at in clocks if _side(table.names[at]) == _side(table.names[date])]
    return [date, min(alike or clocks, key=lambda at: (at < date, abs(at - date)))]


def _bare(name: str) -> set[str]:
    return set(words(name)) - _TIME_WORDS


def _side(name: str) -> tuple[bool, bool]:
    heading = " ".join(words(name))
    return bool(_START.search(heading) or _MAY_BE_START.search(heading)), _is_end(heading)


def _is_end(heading: str) -> bool:
    return bool(_END.search(heading) or _RESTART.search(heading))


def _holds_dates(table: Table, at: int, heading: str) -> bool:
    if times.holds_dates(table.head[at], table.names[at]):
        return True
    days = numbers(filled(table.head[at]))
    is_serial = (days > _SERIAL_DAYS[0]) & (days < _SERIAL_DAYS[1])
    is_named = any(_side(heading))
    return bool(is_named and len(days) and np.mean(is_serial) > 0.5)


def _is_clock(column: pd.Series) -> bool:
    cells = filled(column)
    return bool(len(cells) and cells.str.fullmatch(_TIME_OF_DAY).mean() > 0.5)
