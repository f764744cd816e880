"""Put the sites of a fleet on one clock and one step."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.analyses.common.clocks import ahead_of_utc, step_starts
from windrel.core import limits
from windrel.core.arrays import Array, ratio
from windrel.core.errors import InputError, listing, warn
from windrel.core.series import SECOND, as_timedelta, microseconds
from windrel.core.states import GAP, StateSpace


class Grid(NamedTuple):
    """The fleet's steps, and the hours by which each site's clock is ahead of them."""

    times: pd.DatetimeIndex
    ahead: dict[str, float]


def common_grid(sites: pd.DataFrame) -> Grid:
    """From the rows of the `sites` table, by name. The step is the coarsest site's."""
    known = {name: ahead_of_utc(row.clock, row.lon) for name, row in sites.iterrows()}
    if unknown := [name for name, hours in known.items() if hours is None]:
        clocks = set(sites.clock[unknown])
        if "local solar time" in clocks:
            raise InputError(
                "The clocks of a fleet must be aligned, but "
                f"{listing(sites.index[(sites.clock == 'local solar time') & sites.lon.isna()])} "
                "keep local solar time and have no longitude. Give them `lat` and `lon`."
            )
        if len(unknown) < len(sites) or len(clocks) > 1:
            raise InputError(
                f"The clocks of a fleet must be aligned, but the zone of {listing(unknown)} is "
                "not known. Give each its `timezone`."
            )
        warn(
            "No site states its zone, so all were taken to keep one clock. `timezone` sets a "
            "site's own."
        )
    ahead = {name: hours or 0 for name, hours in known.items()}
    step = as_timedelta(sites.step_minutes.max() / 60)
    shift = as_timedelta(np.array(list(ahead.values()), float))
    first, last = (sites.start - shift).min().floor(step), (sites.end - shift).max()
    if (last - first) / step > limits.GRID_STEPS:
        raise InputError(
            "The sites of the fleet span too many steps together. Set `period` or `resample`."
        )
    return Grid(pd.date_range(first - step, last + step, freq=step, unit="us"), ahead)


def stopped_on(grid: Grid, name: str, speed: pd.Series, space: StateSpace) -> Array:
    """1 where the site is stopped, 0 where it produces, and -1 in its gaps.

    Each value goes to the fleet's step that holds its middle, and a step needs half of its values.
    """
    own, step = (
        int((each[1] - each[0]) / pd.Timedelta(1, "us")) for each in (speed.index, grid.times)
    )
    first = (
        microseconds(step_starts(speed.index[:2]))[0]
        + own // 2
        - round(grid.ahead[name] * 3_600) * SECOND
    )
    slot = (first - microseconds(grid.times[:1])[0] + own * np.arange(len(speed))) // step
    valid = speed.notna().to_numpy()
    count = np.bincount(slot[valid], minlength=len(grid.times))
    means = ratio(
        np.bincount(slot[valid], speed.to_numpy()[valid], len(count)),
        count * (count >= step / own / 2),
    )
    return np.append(~space.working, GAP).astype(np.int8)[space.encode(means)]
