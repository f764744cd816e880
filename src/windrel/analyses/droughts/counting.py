"""The droughts of one series of output, as a share of capacity."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from windrel.analyses.droughts import RULES, THRESHOLDS
from windrel.core.arrays import Array, stretches
from windrel.core.months import first_month, season_hours
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.stats.gaps import bridged

_WHOLE_YEAR = 0.9  # of its hours must have data
_PARTS = 10**9  # of capacity; in whole parts, a mean at the threshold is exactly at it
# The standard errors of the median and of the 90th percentile of n values, in standard deviations
# over the root of n. The second is that of a normal law, 1.71, raised for the long upper tail.
_MEDIAN_ERROR = 1.25
_TEN_YEAR_ERROR = 2.0


def drought_tables(
    output: pd.Series, months: Sequence[int] = ()
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One site's rows of `droughts` and of `drought_years`. No drought runs across a long gap.

    With chosen `months`, one such season takes the place of a year.
    """
    values = bridged(output).to_numpy()
    step_h = step_hours(output)
    times = output.index.tz_localize(None)
    years = _years(times, first_month(months))
    year_h = season_hours(months)
    hours_with_data = {
        year: np.isfinite(values[part]).sum() * step_h for year, part in years.items()
    }
    whole_years = [year for year in years if hours_with_data[year] >= _WHOLE_YEAR * year_h]
    summary = []
    by_year = []
    for threshold, rule in product(THRESHOLDS, RULES):
        surplus = np.rint(values * _PARTS) - round(threshold * _PARTS)
        lengths = drought_lengths(surplus, rule)
        start = int(lengths.argmax())
        steps = lengths[start]
        if steps * step_h < HOURS_PER_YEAR:
            by_start = _longest_of_each_year(lengths, years)
        else:  # one such drought would leave whole years without any
            by_start = {
                year: drought_lengths(surplus[part], rule).max() for year, part in years.items()
            }
        hours = pd.Series(by_start, dtype=float).reindex(whole_years) * step_h
        keys = {"threshold": threshold, "rule": rule}
        figures = {
            "longest_h": steps * step_h,
            "longest_start": times[start] if steps else pd.NaT,
            "store_h": deepest_deficit(surplus) / _PARTS * step_h,
            "n_years": len(hours),
        }
        summary.append(keys | figures | _usual_and_rare(hours, step_h, year_h))
        return_years = (len(hours) + 1) / hours.rank(ascending=False, method="first")
        columns = {"year": hours.index, "hours": hours, "return_years": return_years}
        by_year.append(pd.DataFrame(keys | columns))
    return pd.DataFrame(summary), pd.concat(by_year, ignore_index=True)


def drought_lengths(surplus: Array, rule: str) -> Array:
    """The steps of the longest drought from each step on. `surplus` is over the threshold."""
    lengths = np.zeros(len(surplus), np.int64)
    if rule == "always_below":
        starts, steps = stretches(surplus < 0)
        lengths[starts] = steps
        return lengths
    for first, length in zip(*stretches(~np.isnan(surplus)), strict=True):
        # A stretch's mean is below the threshold if the running sum ends lower than it began.
        total = _running_sum(surplus[first : first + length])
        lowest_from_here = np.minimum.accumulate(total[::-1])[::-1]
        last_lower = np.searchsorted(lowest_from_here, total[:-1]) - 1
        lengths[first : first + length] = (last_lower - np.arange(length)).clip(0)
    return lengths


def _longest_of_each_year(lengths: Array, years: dict[int, slice]) -> dict[int, int]:
    """A drought counts whole, in the year in which it starts. No other year has a part of it."""
    lengths = lengths.copy()
    reach = int(lengths.max())
    longest = {}
    for year in sorted(years, key=lambda year: -lengths[years[year]].max()):
        start = years[year].start + int(lengths[years[year]].argmax())
        longest[year] = int(lengths[start])
        nearby = np.arange(max(start - reach, 0), start + longest[year])
        lengths[nearby[nearby + lengths[nearby] > start]] = 0
    return longest


def deepest_deficit(surplus: Array) -> float:
    """What a loss-free store must hold. It is full at the start, and after each long gap."""
    deepest = 0
    for first, length in zip(*stretches(~np.isnan(surplus)), strict=True):
        total = _running_sum(surplus[first : first + length])
        deepest = max(deepest, (np.maximum.accumulate(total) - total).max())
    return deepest


def _running_sum(surplus: Array) -> Array:
    return np.append(0, np.cumsum(surplus.astype(np.int64)))


def _years(times: pd.DatetimeIndex, month: int) -> dict[int, slice]:
    """The steps of each year that starts in this `month`."""
    numbers = range(times[0].year - (month > 1), times[-1].year + 1)
    firsts = [*times.searchsorted([pd.Timestamp(year, month, 1) for year in numbers]), len(times)]
    bounds = zip(numbers, firsts, firsts[1:], strict=False)
    return {year: slice(first, last) for year, first, last in bounds if first < last}


def _usual_and_rare(hours: pd.Series, step_h: float, year_h: float) -> dict[str, float]:
    """The ranges take the years' logarithms to be about normal."""
    count = len(hours)
    spread = np.log(hours + step_h).std() / np.sqrt(max(count, 1)) * stdtrit(count - 1, 0.975)
    rare = hours.quantile(0.9) if count >= 10 else np.nan
    figures = {}
    for name, value, error in (
        ("yearly", hours.median(), _MEDIAN_ERROR),
        ("ten_year", rare, _TEN_YEAR_ERROR),
    ):
        lower, upper = (value + step_h) * np.exp([-error * spread, error * spread]) - step_h
        figures[f"{name}_h"] = value
        figures[f"{name}_lower"] = np.maximum(lower, 0)
        figures[f"{name}_upper"] = np.minimum(upper, max(value, year_h))
    return figures
