"""Waits for a job to start, and their statistics by calendar month."""

import math

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from windrel.core.arrays import Array, ratio
from windrel.core.months import FEWEST_HOURS, month_of
from windrel.models.simulation.compiled import compiled

LOOK_AHEAD_H = 270 * 24  # simulated past the last origin, so that its wait can end
_MOST_UNKNOWN = 0.2  # of a month's waits; those that gaps cut short tend to be the longest
_FEWEST_YEARS = 3


def steps_in(duration_h: float, step_h: float) -> int:
    """A job that ends within a step needs all of that step."""
    return max(math.ceil(duration_h / step_h - 1e-9), 1)


def waits(fine: Array, gap: Array, steps: int) -> Array:
    """Steps from each step to the next start of `steps` fine ones in a row.

    A wait is infinite if a gap or the end comes first. It is NaN if one comes so soon that the job
    could not have been seen to start at once.
    """
    found = np.empty(len(fine))
    _wait_backwards(found, np.array(fine, bool), np.array(gap, bool), steps)
    return found


@compiled
def _wait_backwards(found: Array, fine: Array, gap: Array, steps: int) -> None:
    wait = np.inf
    spell = 0
    clear = 0
    for step in range(len(fine) - 1, -1, -1):
        spell = (spell + 1) * fine[step]
        clear = 0 if gap[step] else clear + 1
        wait = np.inf if gap[step] else 0 if spell >= steps else wait + 1
        found[step] = wait if clear >= steps else np.nan


def monthly(values: Array, month: Array, most_unknown: float = _MOST_UNKNOWN) -> pd.DataFrame:
    """For each group of whole numbers: their count, share of zeros, mean, P50 and P90.

    NaN is no value, and infinity an unknown one. Unknown values are left out of the last three,
    which are null if there are too many of them.
    """
    size = max(int(month.max()) + 1, 12)
    known = np.isfinite(values)
    steps = values[known].astype(np.int64)
    span = int(steps.max(initial=0)) + 1
    # Each distinct pair of a group and a value, in order, and how often it occurs.
    keys = month[known] * np.int64(span) + steps
    if size * span < len(keys):  # then counting is faster than sorting
        times = np.bincount(keys)
        keys = np.flatnonzero(times)
        times = times[times > 0]
    else:
        keys, times = np.unique(keys, return_counts=True)
    group, whole = np.divmod(keys, span)
    found = np.bincount(group, times, size).astype(np.int64)
    count = found + np.bincount(month[np.isinf(values)], minlength=size)
    columns = {"n": count, "zero": ratio(np.bincount(group, times * (whole == 0), size), count)}
    if_known = np.where((found >= (1 - most_unknown) * count) & (found > 0), 1, np.nan)
    columns["mean"] = ratio(np.bincount(group, times * whole, size), found) * if_known
    for name, share in (("p50", 0.5), ("p90", 0.9)):
        rank = np.cumsum(found) - found + np.ceil(share * found - 1).clip(0)
        columns[name] = (
            np.append(whole, 0)[np.searchsorted(np.cumsum(times), rank, "right")] * if_known
        )
    return pd.DataFrame(columns)


def each_month(values: Array, times: pd.DatetimeIndex) -> pd.DataFrame:
    """`monthly` for every month of every year that has a week of values, with its `month`."""
    month = month_of(times)
    number = np.cumsum(np.diff(month, prepend=month[0]) % 12) + month[0]
    table = monthly(values, number).assign(month=lambda rows: rows.index % 12)
    return table[table.n * ((times[1] - times[0]) / pd.Timedelta(hours=1)) >= FEWEST_HOURS]


def half_width(by_year: pd.DataFrame, column: str, real_years: Array | None = None) -> Array:
    """Half of the likely range of each calendar month's mean over the years; NaN under three.

    It is Student's t(0.975, n - 1) x std / sqrt(n). If the years are simulated ones, it is the
    range of a mean over so many `real_years`.
    """
    groups = by_year.groupby("month")[column].agg(["std", "count"]).reindex(range(12))
    years = groups["count"].where(groups["count"] >= _FEWEST_YEARS)
    averaged = years if real_years is None else np.maximum(real_years, 1)
    return np.asarray(stdtrit(years - 1, 0.975) * groups["std"] / np.sqrt(averaged))
