"""Dates and times of day, from the many ways in which they are written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import InputError, Question, warn
from windrel.core.series import TOO_COARSE
from windrel.sources.files.options import DATE_ORDERS
from windrel.sources.files.table import unaccented

DAY = 86_400.0
_MONTH_NAMES = (
    "jan ene gen",
    "feb fev",
    "mar mrz mrt maa",
    "apr avr abr",
    "may mai mei mag maj",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic des",
)
_MONTHS = {stem: number for number, stems in enumerate(_MONTH_NAMES, 1) for stem in stems.split()}
_FIELD = r"(\d{1,4}|[^\W\d_]{3,10})(?:st|nd|rd|th)?"
_WEEKDAY = r"(?:[^\W\d_]{2,10}\.?,? )??"
_DATE = rf"{_WEEKDAY}{_FIELD}[-/., _年]{{1,2}}{_FIELD}[-/., _月]{{1,2}}(\d{{1,4}})[.日]?"
_COMPACT = r"((?:1[89]|2\d)\d\d)(0[1-9]|1[0-2])([0-3]\d)"
_CLOCK = (
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?:[:.]?(?P<second>[0-6]\d(?:[.,]\d+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.? ?m\.?|h|uhr)?\s*"
    r"(?P<zone>(?:z|utc|gmt)?\s*(?:(?P<sign>[+-])(?P<ahead>\d\d?)(?::?(?P<more>\d\d))?)?)"
    r"(?P<name>[a-z]{3,4})?"
)
_ZONES = {"wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2}
_ZONES |= {"eest": 3, "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
# As in "01.01.2018 00:00 - 01.01.2018 01:00 (UTC)". The groups are the start and the zone.
RANGE_OF_TIME = r"(.{6,22}\d:\d\d) - .{0,22}\d:\d\d ?(?:\((UTC)\)|\(.{1,12}\))?"
_DATE_PATTERN = re.compile(f"{_DATE}|{_COMPACT}", re.IGNORECASE)
_CLOCK_PATTERN = re.compile(_CLOCK, re.IGNORECASE)
_STAMP_PATTERN = re.compile(
    rf"(?:{_DATE}|{_COMPACT})(?:[t _,:-]+(?:at )?\d.{{0,32}})?", re.IGNORECASE
)


@dataclass
class Stamps:
    """Times whose day-month order may still be open: seconds, plus a written date for each row."""

    seconds: Array  # The seconds count from 1970, or from midnight if there are `dates`.
    dates: list[str] = field(default_factory=list)  # Each written date, once.
    date_of_row: Array | None = None
    offset: Array | None = None  # The seconds ahead of UTC, or NaN where no offset is written.

    def resolved(self, order: str) -> Array:
        """Seconds from 1970 on the written clock; NaN where unreadable."""
        if self.date_of_row is None:
            return self.seconds
        seconds: Array = _days(self.dates, order)[self.date_of_row] * DAY + self.seconds
        return seconds


def looks_like_date(text: str) -> bool:
    """Whether a cell is a written date, with or without a time. Bare digits do not count."""
    if " - " in text and (span := re.fullmatch(RANGE_OF_TIME, text)):
        text = span[1]
    found = _STAMP_PATTERN.fullmatch(text) if 5 < len(text) < 60 and not text.isdigit() else None
    names = [part for part in found.groups()[:2] if part and not part.isdigit()] if found else []
    return bool(found) and len(names) < 2 and all(map(_month, names))


def _month(name: str) -> int:
    plain = unaccented(name).lower()
    return _MONTHS.get(plain[:4]) or _MONTHS.get(plain[:3], 0)


def full_year(year: Array) -> Array:
    return np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))


def _day(text: str, order: str) -> float:
    """Days from 1970. `order` settles only what the text leaves open, or is a strptime pattern."""
    try:
        if "%" in order:
            return (datetime.strptime(text, order).date() - date(1970, 1, 1)).days
        found = _DATE_PATTERN.fullmatch(text)
        if not found:
            return np.nan
        parts = [part for part in found.groups() if part]
        if not parts[0].isdigit():
            order = "mdy"
        elif len(parts[0]) == 4:
            order = "ymd"
        elif not parts[1].isdigit():
            order = "dmy"
        value = dict(zip(order, parts, strict=True))
        if len(value["y"]) not in (2, 4) or len(value["d"]) > 2:
            return np.nan
        month = int(value["m"]) if value["m"].isdigit() else _month(value["m"])
        year = (
            int(value["y"]) if len(value["y"]) == 4 else int(full_year(np.array(int(value["y"]))))
        )
        return (date(year, month, int(value["d"])) - date(1970, 1, 1)).days
    except (ValueError, re.error):
        return np.nan


def _days(dates: Sequence[str], order: str) -> Array:
    return np.array([_day(text, order) for text in dates], float)


def _clock(text: str) -> tuple[float, float]:
    """Seconds from midnight, and seconds ahead of UTC. Hour 24 is the next day's midnight."""
    if not text:
        return 0, np.nan
    # A spreadsheet may put a meaningless date before a time of day.
    found = _CLOCK_PATTERN.fullmatch(re.sub(r"^\d{4}-\d\d-\d\d[ T]", "", text))
    if not found or int(found["hour"]) > (12 if found["half"] else 24):
        return np.nan, np.nan
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    seconds = 3_600 * hour + 60 * int(found["minute"] or 0)
    ahead = 3_600 * int(found["ahead"] or 0) + 60 * int(found["more"] or 0)
    offset = 3_600 * _ZONES.get((found["name"] or "").lower(), np.nan)
    if found["zone"].strip():
        offset = -ahead if found["sign"] == "-" else ahead
    return seconds + float((found["second"] or "0").replace(",", ".")), offset


def written_stamps(dates: pd.Series, clocks: pd.Series) -> Stamps:
    """The stamps of a column of text. Each distinct date and time is parsed once, for speed."""
    date_of_row, distinct_dates = pd.factorize(dates)
    clock_of_row, distinct_clocks = pd.factorize(clocks)
    parsed = np.array([_clock(text) for text in distinct_clocks], float).reshape(-1, 2)
    seconds, offset = parsed[clock_of_row].T
    return Stamps(seconds, list(distinct_dates), date_of_row, offset)


def date_order(parts: Sequence[Stamps], option: str | None) -> str:
    """One order of day and month for all the files.

    It is the one that reads every date, or else the one with no jumps.
    """
    if option:
        return DATE_ORDERS.get(option, option)
    dates = list(dict.fromkeys(text for part in parts for text in part.dates))
    readings = {order: _days(dates, order) for order in DATE_ORDERS.values()}
    readable = np.any([~np.isnan(days) for days in readings.values()], axis=0)
    failures = {order: np.isnan(days[readable]).sum() for order, days in readings.items()}
    fewest = min(failures.values())
    left: dict[str, Array] = {}
    for order, days in readings.items():
        same = any(np.array_equal(days, other, equal_nan=True) for other in left.values())
        if failures[order] == fewest and not same:
            left[order] = days
    best = next(iter(left))
    if fewest > readable.sum() / 50:
        odd = dates[np.flatnonzero(readable & np.isnan(left[best]))[0]]
        raise Question(
            f"No one day-month order reads all its dates; {odd!r} differs from the rest. Correct "
            "them.",
            ({"date_format": name} for name in DATE_ORDERS),
            "Or drop those that do not fit with {}.",
        )
    if len(left) == 1:
        return best

    names = {order: name for name, order in DATE_ORDERS.items()}
    whole_days = sum(len(part.seconds) for part in parts) > 2 * len(dates) or len(dates) > 12
    consecutive = {
        order: (np.diff(np.unique(days[readable])) == 1).sum() for order, days in left.items()
    }
    best, second = sorted(left, key=consecutive.__getitem__, reverse=True)[:2]
    if whole_days and consecutive[best] > max(2 * consecutive[second], (readable.sum() - 1) / 2):
        warn(
            f"The dates were read {names[best]}, as only then does day follow day; "
            "`date_format` overrides this."
        )
        return best
    if (
        any((np.diff(np.unique(days[readable])) >= 28).all() for days in left.values())
        and len(dates) > 12
    ):
        raise InputError(TOO_COARSE)
    example = next(text for text in dates if _day(text, best) != _day(text, second))
    raise Question(
        f"Dates such as {example!r} could be {' or '.join(names[order] for order in left)}, and "
        "nothing in the file decides.",
        ({"date_format": names[order]} for order in (best, second)),
        "Choose with {}.",
    )
