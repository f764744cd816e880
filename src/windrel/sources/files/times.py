"""Find a table's time columns, and read them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windrel.core.arrays import Array
from windrel.core.clocks import time_zone
from windrel.core.errors import InputError, Question, listing, warn
from windrel.core.series import SECOND, TOO_COARSE, microseconds
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.selection import identifying_columns
from windrel.sources.files.stamps import (
    DAY,
    RANGE_OF_TIME,
    Stamps,
    full_year,
    looks_like_date,
    written_stamps,
)
from windrel.sources.files.table import NoWindError, Table, filled, numbers, squashed, texts, words

NOMINAL_YEAR = 2001
_FEWEST_DAYS = 7
Roles = dict[str, int]  # the column of each part of the time

_PARTS = {
    "year": "year yr yy yyyy y jahr annee ano anno jaar",
    "month": "month mo mon mm m monat mois mes mese maand",
    "day": "day dy dd d tag jour dia giorno dag",
    "yearday": "doy jday julianday dayofyear yday julian dayofyr",
    "hour": "hour hr hh h hhmm hrmn stunde heure hora ora uur",
    "minute": "minute min mi mn mm minuto",
    "second": "second sec ss",
}
_TIME_STEMS = re.compile(
    "time|date|datum|zeit|fecha|hora|heure|tijd|stamp|epoch|yyyy|^data$|^ts$|^dt$"
)
_SPLIT = r"^(?P<date>.*?)(?:(?:[Tt _,:-]|at )+(?P<clock>\d\d?[:h]\d\d.*))?$"
_SPLIT_NUMERIC = r"^(?P<date>\d{8}|\d+[-/.]\d+[-/.]\d+)(?:[Tt _,:-]*(?P<clock>\d.*))?$"


def names_a_time(name: str) -> bool:
    return bool(_TIME_STEMS.search(squashed(name)) or squashed(name) in _PARTS["year"].split()[:4])


def date_columns(table: Table) -> list[int]:
    return [at for at, name in enumerate(table.names) if holds_dates(table.head[at], name)]


def find_time(table: Table, options: ReadOptions) -> Roles:
    if options.time:
        return _given_roles(table, options.time)
    parts = _parts(table.names)
    full = date_columns(table)
    # A date that never changes, such as that of the export, is passed over if another does.
    full.sort(key=lambda at: (table.head[at].nunique() < 2, "utc" not in words(table.names[at])))
    timed = [at for at in full if has_time_of_day(table.head[at])]
    if timed and (table.head[timed[0]].nunique() > 1 or timed == full):
        return {"date": timed[0]}
    days = _day_roles(table, parts)
    clock = _clock_roles(table, parts, full) or _unnamed_hour(
        table, full[:1] or list(days.values())
    )
    if full:
        return {"date": full[0]} | ({} if _is_time_of_an_event(table, full[0], clock) else clock)
    if days:
        return days | clock
    if {"year", "month"} <= parts.keys():
        raise InputError(TOO_COARSE)
    raise NoWindError(
        f"No column looks like a time. Its columns: {listing(map(repr, table.names), 30)}. "
        "Name it with `time` (--time), and if need be set `date_format`."
    )


def _is_time_of_an_event(table: Table, date: int, clock: Roles) -> bool:
    """Whether a column of times is that of a gust or a frost.

    With one row a day, such a time wanders.
    """
    dates = table.head[date]
    if "hour" not in clock or len(dates) < _FEWEST_DAYS or not dates.is_unique:
        return False
    return not _mostly(table.head[clock["hour"]] == table.head[clock["hour"]].shift())


def _day_roles(table: Table, parts: Roles) -> Roles:
    """The columns that together give the day. A typical year may have no year among them."""
    if "year" in parts and "day" in parts and not parts.keys() & {"month", "yearday"}:
        parts = (
            parts | {"yearday": parts["day"]} if _is_yearday(table.head[parts["day"]]) else parts
        )
    by_month = {"month", "day"} <= parts.keys()
    if not by_month and not {"year", "yearday"} <= parts.keys():
        return {}
    return {
        role: parts[role]
        for role in ("year", *(("month", "day") if by_month else ("yearday",)))
        if role in parts
    }


def _is_yearday(column: pd.Series) -> bool:
    return bool(31 < np.nanmax(numbers(column), initial=0) <= 366)


def _unnamed_hour(table: Table, days: list[int]) -> Roles:
    """A column that runs through the hours of the day, or through HHMM, if a day has many rows."""
    if not days:
        return {}
    day = pd.DataFrame({at: texts(table.head[at]) for at in days}).groupby(days).ngroup().to_numpy()
    if len(set(day)) > len(day) / 2:
        return {}
    others = set(range(len(table.names))) - {*days, *identifying_columns(table)}
    for at in sorted(others, key=lambda at: (at < days[-1], at)):
        values = numbers(table.head[at])
        steps = np.sign(np.diff(values))[np.diff(day) == 0]
        if (
            not _mostly(values % 1 == 0)
            or not (steps != 0).any()
            or abs(steps[steps != 0].mean()) < 0.95
        ):
            continue
        hours = np.nanmin(values) <= 3 and 18 <= np.nanmax(values) <= 24
        if hours or (100 <= np.nanmax(values) <= 2_400 and not (values % 100 >= 60).any()):
            warn(f"The column {table.names[at]!r} was taken as the time of day.")
            return {"hour": at}
    return {}


def _given_roles(table: Table, names: list[str]) -> Roles:
    if len(names) == 1 and names[0] not in table.names:
        names = names[0].split(",")
    columns = [table.find(name, "time") for name in names]
    if len(columns) > 6:
        raise InputError("`time` takes at most six columns, from the year down to the second.")
    first = numbers(table.head[columns[0]])
    named = _parts([table.names[at] for at in columns])
    if named.get("month") == 0 and len(columns) > 1:
        roles = ["month", "day", "hour", "minute", "second"]
    elif (
        len(columns) > 1
        and (first < 10_000).any()
        and (named.get("yearday") == 1 or _is_yearday(table.head[columns[1]]))
    ):
        roles = ["year", "yearday", "hour", "minute", "second"]
    elif len(columns) < 3 or not (first[np.isfinite(first)] < 10_000).any():
        roles = ["date", "hour", "minute", "second"]
    else:
        roles = ["year", "month", "day", "hour", "minute", "second"]
    return dict(zip(roles, columns, strict=False))


def _parts(names: list[str]) -> Roles:
    """Columns that name a part of the time. Of two named MM, the first is the month."""
    parts: Roles = {}
    for at, name in enumerate(names):
        plain = squashed(re.sub(r"[(\[].*|(?i:[ _](utc|lst|local))$", "", name))
        plain = re.sub(r"^mm.+", "mm", plain) if re.match(r"(?i)mm ", name) else plain
        role = next((r for r in _PARTS if plain in _PARTS[r].split() and r not in parts), None)
        if role:
            parts[role] = at
    return parts


def _clock_roles(table: Table, parts: Roles, dates: list[int]) -> Roles:
    for at, column in enumerate(table.head):
        if at not in dates and _mostly(texts(column).str.fullmatch(r"\d\d?:\d\d.{0,16}")):
            return {"hour": at}
    if "hour" in parts:
        later = ("hour", "minute", "second")
        return {role: parts[role] for role in later if parts.get(role, -1) >= parts["hour"]}
    named = (
        at
        for at, name in enumerate(table.names)
        if at not in (*dates, *parts.values()) and names_a_time(name)
    )
    return next(
        ({"hour": at} for at in named if _mostly(texts(table.head[at]).str.match(r"\d"))), {}
    )


def _mostly(flags: pd.Series | Array) -> bool:
    return bool(len(flags) and np.mean(flags) > 0.5)


def holds_dates(column: pd.Series, name: str) -> bool:
    if pd.api.types.is_datetime64_any_dtype(column):
        return True
    text = filled(column)[:100]
    if _mostly(np.array([looks_like_date(cell) for cell in text])):
        return True
    if _mostly(text.str.fullmatch(r"(19|2\d)\d\d(0[1-9]|1[0-2])[0-3]\d(\d\d){0,3}(\.0)?")):
        return True
    return names_a_time(name) and _mostly(~np.isnan(_counted_seconds(numbers(text))))


def has_time_of_day(column: pd.Series) -> bool:
    return bool(np.nan_to_num(_single_column(column).seconds % DAY).any())


def _counted_seconds(values: Array) -> Array:
    """Spreadsheet serial days, or Unix seconds or milliseconds, told apart by their size."""
    days = np.where((values > 10_000) & (values < 80_000), values - 25_569, np.nan)
    seconds = np.rint(days * DAY)
    # Serial days often keep too few decimals, so times near a whole minute are rounded.
    if not (np.abs((seconds + 30) % 60 - 30) > 5).any():
        seconds = np.rint(days * DAY / 60) * 60
    seconds = np.where((values > 1e8) & (values < 5e9), values, seconds)
    return np.where((values > 1e11) & (values < 5e12), values / 1_000, seconds)


def _ready(times: pd.Series) -> Stamps:
    index = pd.DatetimeIndex(times)
    seconds = np.where(index.isna(), np.nan, microseconds(index) / SECOND)
    return Stamps(seconds, offset=None if index.tz is None else np.zeros(len(index)))


def _single_column(column: pd.Series) -> Stamps:
    if pd.api.types.is_datetime64_any_dtype(column):
        return _ready(column)
    text = texts(column)
    sample = text[text != ""][:100]
    if _mostly(sample.str.fullmatch(RANGE_OF_TIME)):
        text = text.str.replace(f"^{RANGE_OF_TIME}$", r"\1 \2", regex=True).str.strip()
        sample = text[text != ""][:100]
    if _mostly(sample.str.fullmatch(r"[\d.,]+(e\+?\d+)?") & ~sample.str.match(r"\d+\.\d+\.")):
        if not _mostly(
            sample.str.fullmatch(r"(1[89]|2\d)\d\d(0[1-9]|1[0-2])[0-3]\d(\d\d){0,3}(\.0)?")
        ):
            return Stamps(_counted_seconds(numbers(column)))
        text = text.str.replace(r"\.0$", "", regex=True)
    try:
        return _ready(pc.cast(pa.array(text), pa.timestamp("us")).to_pandas())
    except pa.ArrowInvalid:  # The column is not plain ISO 8601 throughout.
        text = text.str.replace("[\u00a0\u202f]| {2,}", " ", regex=True)
        pattern = _SPLIT_NUMERIC if _mostly(sample.str.fullmatch(_SPLIT_NUMERIC[1:-1])) else _SPLIT
        parts = pc.extract_regex(pa.array(text), pattern)
        return written_stamps(*(texts(pc.struct_field(parts, at).to_pandas()) for at in (0, 1)))


def read_stamps(
    columns: dict[str, pd.Series], date_format: str | None, serial_days: int = 0
) -> Stamps:
    """The stamps of the columns that `find_time` chose."""
    if date_format and "%" in date_format and "date" in columns:
        if not re.search("%[HI]", date_format):
            if len(columns) > 1 or not texts(columns["date"]).str.contains(":").any():
                return _with_clock(
                    written_stamps(texts(columns["date"]), texts(columns["date"]).str[:0]), columns
                )
        elif not pd.api.types.is_datetime64_any_dtype(columns["date"]):
            first, *rest = map(texts, columns.values())
            whole = first.str.cat(rest, sep=" ") if rest else first
            try:
                zoned = "%z" in date_format
                return _ready(pd.to_datetime(whole, format=date_format, errors="coerce", utc=zoned))
            except (ValueError, re.error) as error:
                raise InputError(f"`date_format` is not a valid pattern: {error}.") from None
    if "date" in columns:
        stamps = _single_column(columns["date"])
        if serial_days:
            stamps.seconds = stamps.seconds + serial_days * DAY * (
                numbers(columns["date"]) < 80_000
            )
        return _with_clock(stamps, columns)
    if "year" in columns:
        year = full_year(numbers(columns["year"]))
    else:
        leap = ((numbers(columns["month"]) == 2) & (numbers(columns["day"]) == 29)).any()
        year = np.full(len(columns["month"]), NOMINAL_YEAR - leap, float)
        warn(f"It gives no year, so it was read as the nominal year {NOMINAL_YEAR - leap}.")
    by_month = "month" in columns and "day" in columns
    month = numbers(columns["month"]) if by_month else np.ones(len(year))
    day = numbers(columns["day" if by_month else "yearday"])
    valid = (year <= 9_999) & (year >= 1) & (month >= 1) & (month <= 12) & (day >= 1)
    first = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("i8").view("M8[M]")
    following = first + np.timedelta64(1 if by_month else 12, "M")
    start, end = (m.astype("M8[D]").view("i8") for m in (first, following))
    days = np.where(valid & (start + day <= end), start + day - 1, np.nan)
    return _with_clock(Stamps(days * DAY), columns)


def _with_clock(stamps: Stamps, columns: dict[str, pd.Series]) -> Stamps:
    if "hour" not in columns:
        return stamps
    hours = numbers(columns["hour"])
    text = texts(columns["hour"])
    if not _mostly(np.isfinite(hours)):
        clock = written_stamps(text.str[:0], text)
        seconds = np.where(text == "", np.nan, clock.seconds)
        stamps.offset = clock.offset
    elif (
        _mostly((hours > 24) | text.str.fullmatch(r"\d{4}")) or (hours >= 100).mean() > 0.2
    ):  # The times are written as hhmm.
        seconds = np.where(hours <= 2_400, hours // 100 * 3_600 + hours % 100 * 60, np.nan)
    elif not (hours > 1).any() and (hours % 1 > 0).any():  # The times are fractions of a day.
        seconds = np.rint(hours * DAY / 60) * 60
    else:
        seconds = np.where((hours >= 0) & (hours <= 24), np.rint(hours * 60) * 60, np.nan)
    for role, size in (("minute", 60), ("second", 1)):
        if role in columns:
            seconds = seconds + numbers(columns[role]) * size
    stamps.seconds = stamps.seconds + seconds
    return stamps


def as_index(seconds: Array, offset: Array | None, zone: str | None) -> pd.DatetimeIndex:
    """An index in UTC if the stamps have offsets or `zone` is given, and else as written."""
    unmarked = np.isnan(offset) & ~np.isnan(seconds) if offset is not None else None
    marked = offset is not None and bool((~np.isnan(offset) & ~np.isnan(seconds)).any())

    def index(values: Array) -> pd.DatetimeIndex:
        known = np.abs(values) < 3e11
        whole = np.rint(np.where(known, values, 0) * 1_000).astype("i8") * 1_000
        return pd.DatetimeIndex(whole.view("M8[us]")).where(known)

    if marked and offset is not None and unmarked is not None:
        if unmarked.mean() > 0.05 and not zone:
            raise Question(
                "Some stamps have a UTC offset and others have none.",
                [{"timezone": "UTC"}],
                "Give the zone of those with {}.",
            )
        exact = index(seconds - offset).tz_localize("UTC")
        return exact.where(~unmarked, as_index(seconds, None, zone)) if zone else exact
    written = index(seconds)
    if not zone:
        return written
    # Where clocks go back, the earlier row of a pair is still on summer time.
    falling = np.nansum(np.sign(np.diff(seconds))) < 0
    summer = ~written.duplicated(keep="last" if falling else "first")
    return written.tz_localize(time_zone(zone), ambiguous=summer, nonexistent="NaT").tz_convert(
        "UTC"
    )


def stated_clock(table: Table, columns: Sequence[int]) -> str:
    """What the file says of the clock that its stamps follow."""
    own = " ".join(f"{table.names[at]} {table.details[at]}" for at in columns).replace("_", " ")
    about = [line for line in table.preamble if re.search(r"(?i)time|zone|date|utc|gmt", line)]
    for text in (own, "\n".join(about), "\n".join(table.preamble)):
        if re.search(r"\bLST\b|(?i:local solar)", text):  # Only NASA means solar time by LST.
            solar = re.search(
                "POWER|(?i:local solar|solar time)", "\n".join([own, *table.preamble])
            )
            return "local solar time" if solar else "local standard time"
        if found := re.search(r"(?i)\b(?<!/)(?:UTC|GMT) ?([+-]\d\d?(?::\d\d)?)", text):
            return f"UTC{found[1]}"
        if re.search(r"\b(UTC?|GMT|utc)\b", text):
            return "UTC"
        if re.search(r"(?i)\blocal\b", own):
            return "local time"
    return "not stated"


def on_one_year(seconds: Array) -> Array:
    """Lay the stamps of a typical year, whose months come from several years, on one year."""
    known = np.flatnonzero(np.abs(seconds) < 3e11)
    jumps = np.abs(np.diff(seconds[known])) > 300 * DAY
    if not jumps.any():
        return seconds
    times = pd.DatetimeIndex(seconds[known].astype("M8[s]"))
    leap = ((times.month == 2) & (times.day == 29) & (times.hour > 0)).any()
    month = np.datetime64(f"{NOMINAL_YEAR - leap}-01") + (times.month.to_numpy() - 1).astype(
        "m8[M]"
    )
    nominal = (
        month.astype("M8[s]").astype(float)
        + (times.day.to_numpy() - 1) * DAY
        + seconds[known] % DAY
    )
    # The last stamp may be hour 24 of the last day.
    nominal[-1] += (365 + leap) * DAY * (nominal[-1] < nominal[0] + DAY)
    steps = np.diff(nominal)
    if (steps <= 0).any() or (steps[jumps] > DAY).any() or (times.day[1:][jumps] > 1).any():
        return seconds
    warn(
        "Its months come from different years, so it was read as one typical year, laid on "
        f"{NOMINAL_YEAR - leap}."
    )
    laid = np.full(len(seconds), np.nan)
    laid[known] = nominal
    return laid
