"""Yearly figures in which every calendar month weighs the same, however often it was recorded."""

import calendar
from collections.abc import Sequence

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, ratio
from windrel.core.errors import listing
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import microseconds, step_hours

FEWEST_HOURS = 7 * 24  # of a calendar month, for it to count as seen


def month_of(times: pd.DatetimeIndex) -> Array:
    """From 0 for January, for rising times."""
    stamps = microseconds(times)
    first, last = stamps[[0, -1]].view("M8[us]").astype("M8[M]").view(np.int64)
    months = np.arange(first, last + 2)
    starts = np.searchsorted(stamps, months.view("M8[M]").astype("M8[us]").view(np.int64))
    return np.repeat(months[:-1] % 12, np.diff(starts))


def hours_by_month(speed: pd.Series) -> Array:
    return np.bincount(month_of(speed.index)[speed.notna()], minlength=12) * step_hours(speed)


def month_weights(hours: Array) -> Array:
    """What to multiply each month's total by, so that their sum is a mean for one hour.

    The last axis is the month. Months with under a week of data are left out, unless all are so.
    """
    seen = hours >= FEWEST_HOURS - 1e-6
    equal = np.nan_to_num(ratio(seen, hours * seen.sum(axis=-1, keepdims=True)))
    return np.where(
        seen.any(axis=-1, keepdims=True), equal, ratio(1, hours.sum(axis=-1, keepdims=True))
    )


def missing_months(speed: pd.Series, months: Sequence[int] = ()) -> str:
    """The names of the chosen `months`, or of all, that a record has not seen."""
    hours = hours_by_month(speed)
    unseen = [m for m in sorted(months) or range(1, 13) if hours[m - 1] < FEWEST_HOURS - 1e-6]
    return "every month" if len(unseen) == 12 else listing(calendar.month_abbr[m] for m in unseen)


def is_chosen(times: pd.DatetimeIndex, months: Sequence[int]) -> Array:
    """Which steps lie in the chosen `months`. With none chosen, all do."""
    return np.isin(month_of(times) + 1, months) if months else np.ones(len(times), bool)


def season_hours(months: Sequence[int]) -> float:
    """The hours of a year that the chosen `months` take, each as a twelfth of it."""
    return HOURS_PER_YEAR * (len(months) or 12) / 12


def first_month(months: Sequence[int]) -> int:
    """The month in which a year of the chosen `months` starts, so that no winter is cut in two."""
    first = 1
    if months and 1 in months:
        while (first - 2) % 12 + 1 in months and first != 2:
            first = (first - 2) % 12 + 1
    return first


def year_of(times: pd.DatetimeIndex, months: Sequence[int]) -> Array:
    """The year of each step. A season across New Year has the year in which it starts."""
    return np.asarray(times.year - (times.month < first_month(months)))


def season_in_words(months: Sequence[int]) -> str:
    """Such as "December to February", or "March, May"."""
    in_order = sorted(months, key=lambda month: (month - first_month(months)) % 12)
    names = [calendar.month_name[month] for month in in_order]
    is_unbroken = len(names) > 1 and (in_order[-1] - in_order[0]) % 12 == len(names) - 1
    return f"{names[0]} to {names[-1]}" if is_unbroken else listing(names)
