"""What the same sites would give if they knew nothing of each other."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from windrel.analyses.fleet import SHARES
from windrel.core.arrays import Array, ratio
from windrel.core.months import hours_by_month, month_of, month_weights
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.core.states import GAP
from windrel.site.together import STOPPED

_MOST_SHIFTS = 200
_STEPS_IN_ALL = 200_000_000  # sites x steps x shifts, to bound the time
_STEPS_IN_MEMORY = 20_000_000  # steps x shifts
_MOST_UNITS = 100_000  # of capacity


def if_independent(
    share: pd.Series, weight: pd.Series, statuses: Iterator[tuple[str, Array]], seed: int
) -> pd.DataFrame:
    """A row for each of the SHARES of the capacity that may be stopped at once.

    The hours are exact, from each site's own share of time stopped. The mean length comes from
    shifting each site's record by a random time, round in a circle.
    """
    counted = share.notna().to_numpy()
    step_weight = month_weights(hours_by_month(share))[month_of(share.index)][counted]
    steps = len(step_weight)
    most_shifts = min(_MOST_SHIFTS, _STEPS_IN_MEMORY / steps + 1)
    shifts = int(np.clip(_STEPS_IN_ALL / len(weight) / steps, 1, most_shifts))
    shifted_share = np.zeros((shifts, steps), np.float32)
    units = _whole_units(weight)
    law = np.ones(1)  # the chance that so many units are stopped
    rng = np.random.default_rng(seed)
    for name, status in statuses:
        stopped = status[counted] == STOPPED
        known = status[counted] != GAP
        chance = np.nan_to_num(ratio(step_weight[stopped].sum(), step_weight[known].sum()))
        if_running = np.pad(law * (1 - chance), (0, units[name]))
        if_stopped = np.pad(law * chance, (units[name], 0))
        law = if_running + if_stopped
        for row in shifted_share:
            row += np.roll(stopped, rng.integers(steps)) * np.float32(weight[name])

    table = pd.DataFrame(index=range(len(SHARES)))
    for row_number, least in enumerate(SHARES):
        fewest_units = math.ceil(least * units.sum() - 1e-6)
        hours = law[fewest_units:].sum() * HOURS_PER_YEAR
        together = shifted_share >= least - 1e-5
        beginnings = together & ~np.roll(together, 1, axis=1)
        mean_h = ratio(together.sum(), beginnings.sum()) * step_hours(share)
        table.loc[row_number, "independent_hours_per_year"] = hours
        table.loc[row_number, "independent_mean_h"] = mean_h
        table.loc[row_number, "independent_events_per_year"] = hours / mean_h
    return table


def _whole_units(weight: pd.Series) -> pd.Series:
    """Capacities as whole numbers, so that the law of their sum can be built up exactly."""
    units = np.rint(weight / weight.min() * 1_000).astype(np.int64)
    units //= np.gcd.reduce(units)
    if units.sum() <= max(_MOST_UNITS, len(units)):
        return units
    return np.rint(weight * max(_MOST_UNITS, 10 * len(units))).astype(np.int64).clip(1)
