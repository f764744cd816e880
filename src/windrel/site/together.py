"""Several sites together: on one clock and one step, and weighted by their capacity."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from windrel.core import limits
from windrel.core.arrays import Array, ratio
from windrel.core.clocks import ahead_of_utc
from windrel.core.errors import InputError, listing, warn
from windrel.core.series import SECOND, as_timedelta, microseconds, step_hours
from windrel.core.states import GAP
from windrel.site.facts import Facts
from windrel.stats.status import PRODUCING, UNKNOWN

LEAST_COVERED = 0.9  # A step counts if this share of the capacity has data.
_LAG_ERROR_H = 1.5  # Two offsets that references show are of one clock if they differ by less.
STOPPED = 1  # `stopped_on` gives this, beside 0 for producing and GAP.


class Grid(NamedTuple):
    """The fleet's steps, and the hours by which each site's clock is ahead of them."""

    times: pd.DatetimeIndex
    ahead: dict[str, float]


def place_in_time(facts: Facts, values: pd.Series) -> dict[str, Any]:
    """The span, the step and the clock of a site's series.

    `hours_ahead` is that clock's lead over UTC, as a reference shows it.
    """
    lon = np.nan if facts.stated.lon is None else facts.stated.lon
    hours_ahead = np.nan
    if facts.correction:
        reference_ahead = ahead_of_utc(facts.correction.clock, lon)
        if reference_ahead is not None:
            hours_ahead = reference_ahead + facts.correction.lag_h
    return {
        "start": values.index[0].tz_localize(None),
        "end": values.index[-1].tz_localize(None),
        "step_minutes": round(step_hours(values) * 60, 9),
        "clock": facts.clock,
        "hours_ahead": hours_ahead,
        "lon": lon,
    }


def shared_months(seasons: Iterable[Sequence[int]]) -> list[int]:
    """The months that all the sites have chosen, or none if all are analysed all year."""
    chosen = [set(months) for months in seasons if months]
    return sorted(set.intersection(*chosen)) if chosen else []


def capacity_shares(names: Iterable[str], capacities: dict[str, float]) -> pd.Series:
    given = pd.Series({name: capacities.get(name) for name in names}, dtype=float)
    if 0 < given.count() < len(given):
        raise InputError("Give `capacity_mw` for every site, or for none.")
    return given.fillna(1) / given.fillna(1).sum()


def fleet_mean(grid: Grid, shares: pd.Series, values_of: Callable[[str], Array]) -> pd.Series:
    """The sites' mean, weighted by their `shares`, wherever 90% of the capacity has a value."""
    total = np.zeros(len(grid.times))
    covered = np.zeros(len(grid.times))
    for name, share in shares.items():
        values = values_of(name)
        total += share * np.nan_to_num(values)
        covered += share * ~np.isnan(values)
    return pd.Series(ratio(total, covered), grid.times).where(covered >= LEAST_COVERED - 1e-9)


def common_grid(sites: pd.DataFrame) -> Grid:
    """The fleet's steps, which are those of the coarsest site.

    `sites` has each site's `place_in_time`, by name.
    """
    ahead = _clock_offsets(sites)
    step = as_timedelta(sites.step_minutes.max() / 60)
    shift = as_timedelta(ahead.to_numpy(float))
    first = (sites.start - shift).min().floor(step)
    last = (sites.end - shift).max()
    if (last - first) / step > limits.GRID_STEPS:
        raise InputError(
            "The sites of the fleet span too many steps together. Set `period` or `resample`."
        )
    return Grid(pd.date_range(first - step, last + step, freq=step, unit="us"), ahead.to_dict())


def _clock_offsets(sites: pd.DataFrame) -> pd.Series:
    """Each site's hours ahead of UTC, as its clock is stated or as its reference shows them."""
    stated = [ahead_of_utc(row.clock, row.lon) for row in sites.itertuples()]
    ahead = pd.Series(stated, sites.index, float)
    shown = sites.hours_ahead[ahead.isna()].dropna()
    if len(shown) and np.ptp(shown) <= _LAG_ERROR_H:
        shown[:] = shown.median()
    ahead = ahead.fillna(shown)
    unknown = sites[ahead.isna()]
    if unknown.empty:
        return ahead
    solar = unknown.index[unknown.clock == "local solar time"]
    if len(solar):
        raise InputError(
            f"The clocks of a fleet must be aligned, but {listing(solar)} keep local solar time "
            "and have no longitude. Give them `lat` and `lon`."
        )
    if pd.notna(stated).any() or sites.clock.nunique() > 1:
        raise InputError(
            f"The clocks of a fleet must be aligned, but the zone of {listing(unknown.index)} is "
            "not known. Give each its `timezone`."
        )
    warn(
        "No site states its zone, so all were taken to keep one clock. `timezone` sets a site's "
        "own."
    )
    return pd.Series(0.0, sites.index)


def means_on(grid: Grid, name: str, values: pd.Series) -> Array:
    """A site's mean in each of the fleet's steps, or NaN where it has under half of its values.

    Each value goes to the step that holds its middle.
    """
    own_step = int(np.diff(microseconds(values.index[:2]))[0])
    step = int(np.diff(microseconds(grid.times[:2]))[0])
    first = microseconds(values.index[:1])[0] - round(grid.ahead[name] * 3_600) * SECOND
    first_middle = first + own_step // 2 - microseconds(grid.times[:1])[0]
    known = np.flatnonzero(values.notna())
    slot = (first_middle + own_step * known) // step
    count = np.bincount(slot, minlength=len(grid.times))
    total = np.bincount(slot, values.to_numpy()[known], len(grid.times))
    return np.where(2 * count >= step / own_step, total / count.clip(1), np.nan)


def stopped_on(grid: Grid, name: str, status: pd.Series) -> Array:
    """1 where the site stands for half of a step or more, 0 where it produces, and -1 in gaps."""
    share = means_on(grid, name, (status != PRODUCING).astype(float).where(status != UNKNOWN))
    return np.where(np.isnan(share), GAP, share >= 0.5).astype(np.int8)
