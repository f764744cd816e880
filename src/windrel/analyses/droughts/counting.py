"""The droughts of one series of output, as a share of capacity."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from windrel.analyses.droughts import RULES, THRESHOLDS
from windrel.core.arrays import Array, stretches
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.stats.gaps import bridged

_WHOLE_YEAR = 0.9  # of its hours must have data
_PARTS = 10**9  # of capacity; in whole parts, a mean at the threshold is exactly at it
# The standard errors of the median and of the 90th percentile of n values, in standard deviations
# over the root of n. The second is that of a normal law, 1.71, raised for the long upper tail.
_MEDIAN_ERROR = 1.25
_TEN_YEAR_ERROR = 2.0


def drought_tables(output: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One site's rows of `droughts` and of `drought_years`. No drought runs across a long gap."""
    values = bridged(output).to_numpy()
    step_h = step_hours(output)
    times = output.index.tz_localize(None)
    years = _whole_years(values, times, step_h)
    summary = []
    by_year = []
    for threshold, rule in product(THRESHOLDS, RULES):
        surplus = np.rint(values * _PARTS) - round(threshold * _PARTS)
        start, steps = longest(surplus, rule)
        hours = (
            pd.Series(
                {year: longest(surplus[part], rule)[1] for year, part in years.items()}, dtype=float
            )
            * step_h
        )
        keys = {"threshold": threshold, "rule": rule}
        figures = {
            "longest_h": steps * step_h,
            "longest_start": times[start] if steps else pd.NaT,
            "store_h": deepest_deficit(surplus) / _PARTS * step_h,
            "n_years": len(hours),
        }
        summary.append(keys | figures | _usual_and_rare(hours, step_h))
        return_years = (len(hours) + 1) / hours.rank(ascending=False, method="first")
        columns = {"year": hours.index, "hours": hours, "return_years": return_years}
        by_year.append(pd.DataFrame(keys | columns))
    return pd.DataFrame(summary), pd.concat(by_year, ignore_index=True)


def longest(surplus: Array, rule: str) -> tuple[int, int]:
    """The first step and the length of the longest drought. `surplus` is over the threshold."""
    if rule == "always_below":
        starts, lengths = stretches(surplus < 0)
        return (int(starts[lengths.argmax()]), int(lengths.max())) if len(starts) else (0, 0)
    best_start = best_length = 0
    for first, length in zip(*stretches(~np.isnan(surplus)), strict=True):
        if length <= best_length:
            continue
        # A stretch's mean is below the threshold if the running sum ends lower than it began.
        total = _running_sum(surplus[first : first + length])
        lowest_from_here = np.minimum.accumulate(total[::-1])[::-1]
        last_lower = np.searchsorted(lowest_from_here, total) - 1
        lengths = last_lower - np.arange(len(total))
        if lengths.max() > best_length:
            best_start = int(first + lengths.argmax())
            best_length = int(lengths.max())
    return best_start, best_length


def deepest_deficit(surplus: Array) -> float:
    """What a loss-free store must hold. It is full at the start, and after each long gap."""
    deepest = 0
    for first, length in zip(*stretches(~np.isnan(surplus)), strict=True):
        total = _running_sum(surplus[first : first + length])
        deepest = max(deepest, (np.maximum.accumulate(total) - total).max())
    return deepest


def _running_sum(surplus: Array) -> Array:
    return np.append(0, np.cumsum(surplus.astype(np.int64)))


def _whole_years(values: Array, times: pd.DatetimeIndex, step_h: float) -> dict[int, slice]:
    years = {}
    for year in range(times[0].year, times[-1].year + 1):
        part = slice(*times.searchsorted([pd.Timestamp(year, 1, 1), pd.Timestamp(year + 1, 1, 1)]))
        if np.isfinite(values[part]).sum() * step_h >= _WHOLE_YEAR * HOURS_PER_YEAR:
            years[year] = part
    return years


def _usual_and_rare(hours: pd.Series, step_h: float) -> dict[str, float]:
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
        figures[f"{name}_upper"] = np.minimum(upper, max(value, HOURS_PER_YEAR))
    return figures
