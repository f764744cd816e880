"""Put the sites of a fleet on one clock and one step."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core import limits
from windrel.core.arrays import Array
from windrel.core.clocks import ahead_of_utc
from windrel.core.errors import InputError, listing, warn
from windrel.core.series import SECOND, as_timedelta, microseconds
from windrel.core.states import GAP
from windrel.stats.status import is_judged, is_wind_stop

_LAG_ERROR_H = 1.5  # offsets found from references that differ by less are one clock's
STOPPED = 1  # in what `stopped_on` gives, beside 0 for producing and GAP


class Grid(NamedTuple):
    """The fleet's steps, and the hours by which each site's clock is ahead of them."""

    times: pd.DatetimeIndex
    ahead: dict[str, float]


def common_grid(sites: pd.DataFrame) -> Grid:
    """From the rows of the `account` table and `lon`, by name. The step is the coarsest site's."""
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
    """The hours ahead of UTC: as each clock is stated, or else as a reference shows them."""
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


def stopped_on(grid: Grid, name: str, status: pd.Series) -> Array:
    """1 where the wind stops the site, 0 where it produces, and -1 in its gaps and outages.

    Each value goes to the fleet's step that holds its middle. A step needs half of its values, and
    is stopped if half of those are.
    """
    own_step = int(np.diff(microseconds(status.index[:2]))[0])
    step = int(np.diff(microseconds(grid.times[:2]))[0])
    first = microseconds(status.index[:1])[0] - round(grid.ahead[name] * 3_600) * SECOND
    first_middle = first + own_step // 2 - microseconds(grid.times[:1])[0]
    slot = (first_middle + own_step * np.arange(len(status))) // step
    values = status.to_numpy()
    judged = np.bincount(slot[is_judged(values)], minlength=len(grid.times))
    stopped = np.bincount(slot[is_wind_stop(values)], minlength=len(grid.times))
    return np.where(2 * judged >= step / own_step, 2 * stopped >= judged, GAP).astype(np.int8)
