"""Outages that strike a whole farm, such as a fault of the grid, against those of one turbine."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from windrel.core.arrays import ratio, stretches
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.site.together import Grid, means_on
from windrel.stats.status import OUTAGE, UNKNOWN, spells

_LEAST_SEEN = 0.5  # of the turbines; a fault of the grid often silences some of them


def outages_by_extent(grid: Grid, turbines: Iterable[tuple[str, pd.Series]]) -> pd.DataFrame:
    """The `fleet_outages` table, from the status of two turbines or more."""
    out = np.zeros(len(grid.times))
    seen = np.zeros(len(grid.times))
    step_h = step_hours(pd.Series(seen, grid.times))
    spells_of_turbines = []
    for name, status in turbines:
        share = means_on(grid, name, (status == OUTAGE).astype(float).where(status != UNKNOWN))
        out += share >= 0.5
        seen += ~np.isnan(share)
        on_grid = np.select([np.isnan(share), share >= 0.5], [UNKNOWN, OUTAGE])
        spells_of_turbines.append(spells(on_grid, OUTAGE, step_h))
    count = len(spells_of_turbines)
    is_judged = seen >= max(_LEAST_SEEN * count, 2)
    whole_farm = is_judged & (out == seen)

    whole_so_far = np.append(0, np.cumsum(whole_farm))
    own = sum(
        int((whole_so_far[ends] == whole_so_far[starts]).sum())
        for starts, ends in spells_of_turbines
    )
    years = is_judged.sum() * step_h / HOURS_PER_YEAR
    events = np.array([len(stretches(whole_farm)[0]), own])
    hours = step_h * np.array([whole_farm.sum(), out[~whole_farm].sum()])
    turbine_hours = step_h * np.array([out[whole_farm].sum(), out[~whole_farm].sum()])
    return pd.DataFrame(
        {
            "extent": ["whole_farm", "turbine"],
            "per_year": ratio(events, years),
            "hours_per_year": ratio(hours, years),
            "share": ratio(turbine_hours, turbine_hours.sum()),
        }
    )
