"""Yearly figures in which every calendar month weighs the same, however often it was recorded."""

import calendar

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, ratio
from windrel.core.errors import listing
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


def missing_months(speed: pd.Series) -> str:
    """The names of the months that a record has not seen, or nothing."""
    unseen = np.flatnonzero(hours_by_month(speed) < FEWEST_HOURS - 1e-6).tolist()
    return (
        "every month" if len(unseen) == 12 else listing(calendar.month_abbr[m + 1] for m in unseen)
    )
