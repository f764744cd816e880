"""A turbine's own power curve, and the steps at which it runs well below that."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, run_lengths, stretches
from windrel.core.series import step_hours
from windrel.site.facts import RATED_QUANTILE

_BIN = 0.5  # m/s, as in IEC 61400-12-1
_FEWEST_IN_A_BIN = 3
_FEWEST_TO_JUDGE = 10  # steps in a bin
_UPPER_EDGE = 0.9  # the quantile of a bin that months of derating still leave alone
_WELL_BELOW = 0.8  # of the curve; thin air and turbulence take less
_MARGIN = 0.05  # of capacity, for the scatter in light wind
_SHORTEST_H = 1
_FLAT = 0.01  # of capacity: the power at a limit changes by less
_FEWEST_FLAT_STEPS = 4
_CHANGING_WIND = 0.7  # m/s; below rated power, so much moves a free turbine by far more
_HIGHEST_LIMIT = 0.9  # of capacity; anything higher is taken for rated power
_REACH_H = 72  # from the hour that shows a limit


def measured_curve(speed: pd.Series, power: pd.Series) -> pd.DataFrame:
    """The method of bins: the mean speed and mean power of each. The power keeps its own unit."""
    pairs = pd.DataFrame({"speed": speed, "power_kw": power}).dropna()
    bins = pairs.groupby(np.round(pairs.speed / _BIN))
    curve = bins.mean().assign(n=bins.size()).reset_index(drop=True)
    curve["power_kw"] = curve.power_kw.clip(0)
    return curve[curve.n >= _FEWEST_IN_A_BIN]


def derated_steps(speed: pd.Series, power: pd.Series, is_running: pd.Series) -> Array:
    """Where the turbine runs at a flat limit, or at under 80% of its curve, for an hour or more.

    The curve here is each bin's median, without the steps that lie far under the bin's upper edge.
    """
    capacity = power.quantile(RATED_QUANTILE)
    power = power.where(is_running)
    at_limit = _at_a_limit(speed, power, capacity)

    def is_far_below(curve: Array) -> Array:
        return np.asarray(power < _WELL_BELOW * curve - _MARGIN * capacity)

    upper_edge = _quantile_curve(speed, power.mask(at_limit), _UPPER_EDGE)
    usual = _quantile_curve(speed, power.mask(at_limit | is_far_below(upper_edge)), 0.5)
    is_low = run_lengths(is_far_below(usual)) >= _steps_in(_SHORTEST_H, power)
    return np.asarray(is_low | at_limit)


def _at_a_limit(speed: pd.Series, power: pd.Series, capacity: float) -> Array:
    """A limit shows as an hour of one power in changing wind, and holds until it is passed."""
    steps = max(_steps_in(_SHORTEST_H, power), _FEWEST_FLAT_STEPS)
    flat = _FLAT * capacity
    level = power.rolling(steps).median()
    is_flat = power.rolling(steps).max() - power.rolling(steps).min() < flat
    is_flat &= speed.rolling(steps).max() - speed.rolling(steps).min() > _CHANGING_WIND
    is_flat &= level.between(_MARGIN * capacity, _HIGHEST_LIMIT * capacity)
    values = power.to_numpy()
    reach = _steps_in(_REACH_H, power)
    at_limit = np.zeros(len(power), bool)
    for step in stretches(is_flat.to_numpy())[0]:
        first = max(step - reach, 0)
        above_limit = values[first : step + reach] - level.iloc[step]
        passes_so_far = np.cumsum(above_limit > flat)
        holds = passes_so_far == passes_so_far[step - first]
        at_limit[first : step + reach] |= holds & (np.abs(above_limit) <= flat)
    return at_limit


def _steps_in(hours: float, values: pd.Series) -> int:
    return max(round(hours / step_hours(values)), 1)


def _quantile_curve(speed: pd.Series, power: pd.Series, quantile: float) -> Array:
    """At each step's speed. It never falls, so that a limit in every storm is seen as one."""
    pairs = pd.DataFrame({"speed": speed, "power": power}).dropna()
    bins = pairs.groupby(np.round(pairs.speed / _BIN))
    is_full = bins.size() >= _FEWEST_TO_JUDGE
    if not is_full.any():
        return np.full(len(speed), np.nan)
    powers = bins.power.quantile(quantile)[is_full].cummax()
    return np.asarray(np.interp(speed, bins.speed.median()[is_full], powers, left=0))
