"""Readings of power that are none: a logger's codes, lost rows and frozen values."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import listing, times_in_words, warn_gravely
from windrel.core.series import stuck_runs

_FEWEST_VALUES = 50  # different ones, to tell where the turbine's own end
_MOST_CODES = 10
_LEAP = 1.5  # a turbine's highest powers lie close together
_LOWEST = -0.5  # of the highest power; a standing turbine draws a hundredth or two
_NEAR = 0.05  # of the highest power
_FROZEN_WITHOUT_WIND_H = 24


def without_codes(power: Array) -> Array:
    """A few values far beyond all the others, such as 9999, become gaps."""
    distinct = np.unique(power[power > 0])
    if len(distinct) < _FEWEST_VALUES:
        return power
    top = distinct[-_MOST_CODES - 1 :]
    leaps = np.flatnonzero(top[1:] > _LEAP * top[:-1])
    highest = top[leaps[0]] if len(leaps) else top[-1]
    is_code = power > highest
    if len(np.unique(power[power < _LOWEST * highest])) <= _MOST_CODES:
        is_code |= power < _LOWEST * highest
    if is_code.any():
        warn_gravely(
            f"The power reaches {highest:g}, but {is_code.sum():,} values lie far beyond: "
            f"{listing(f'{code:g}' for code in np.unique(power[is_code]))}. They were taken for "
            "codes, and count as gaps."
        )
    return np.where(is_code, np.nan, power)


def without_false_power(
    power: pd.Series, speed: pd.Series, lost_wind: Array, frozen_wind: Array, step_h: float
) -> pd.Series:
    """With gaps where a lost row has 0 in both columns, and where the power is frozen.

    One value for hours on end is no fault at a limit, at rated power or at a standstill. It is one
    if the wind is frozen too, or falls too low to give that power.
    """
    power = power.mask(lost_wind & (power == 0))
    values = power.to_numpy()
    wind = speed.to_numpy()
    highest = power.max()
    is_frozen = np.zeros(len(power), bool)
    count = 0
    for start, length in zip(*stuck_runs(values, step_h), strict=True):
        run = slice(start, start + length)
        if not values[start] > _NEAR * highest:
            continue
        if np.isnan(wind[run]).all():
            is_false = length * step_h >= _FROZEN_WITHOUT_WIND_H and values[start] < 0.9 * highest
        else:
            is_false = frozen_wind[run].mean() > 0.5 or _is_too_much(values, wind, run)
        is_frozen[run] = is_false
        count += is_false
    if count:
        warn_gravely(
            f"The power stays at one value that the wind cannot explain {times_in_words(count)}. "
            f"These {is_frozen.sum():,} frozen values count as gaps."
        )
    return power.mask(is_frozen)


def _is_too_much(power: Array, wind: Array, run: slice) -> bool:
    """Whether the wind often falls well below any at which the turbine makes as much elsewhere."""
    elsewhere = (power >= 0.9 * power[run.start]) & (power != power[run.start]) & ~np.isnan(wind)
    if not elsewhere.any():
        return False
    return bool(np.nanquantile(wind[run], 0.1) < 0.8 * np.quantile(wind[elsewhere], 0.01))
