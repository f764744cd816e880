"""A turbine's own stops, from its power, and the speeds at which it makes them."""

import numpy as np
import pandas as pd

from windrel.analyses.common.counting import LOW_WIND, RUNNING, STORM
from windrel.core.arrays import Array, bisected, latched, stretches
from windrel.core.errors import InputError
from windrel.core.states import GAP, StateSpace

_MARGIN = 1.5  # m/s above the speed at which it starts; standing in more wind is an outage
_STORM_SHARE = 0.8  # of cut-out: gusts stop a turbine well before the mean speed gets there
_FEWEST_STOPS = 20  # to learn a pair of speeds from


def own_stops(speed: pd.Series, power: pd.Series, space: StateSpace) -> tuple[pd.Series, pd.Series]:
    """The turbine's status at each step, and which steps belong to an outage.

    A run of power at or below 0 is a stop for low wind if the wind stays light throughout, and for
    a storm if it starts in one and stays strong. Any other is a fault, maintenance or curtailment:
    an outage, which becomes a gap.
    """
    wind, valid = speed.to_numpy(), (speed.notna() & power.notna()).to_numpy()
    idle = valid & (power.to_numpy() <= 0)
    if valid.sum() < 2 or idle.sum() == valid.sum() or not speed.rank().corr(power.rank()) > 0.3:
        raise InputError(
            "The `power` column does not rise with the wind, so it is not this turbine's active "
            "power. Name another column."
        )
    # Faults are few, so the turbine starts near the speed with as much wind below it as idle time.
    light = min(
        np.quantile(wind[valid], idle.sum() / valid.sum()), np.quantile(wind[valid & ~idle], 0.05)
    )
    calm = max(light, space.restart_above or space.cut_in) + _MARGIN
    storm = _STORM_SHARE * (space.cut_out or np.inf)
    starts, lengths = stretches(idle)
    runs = pd.Series(wind[idle]).groupby(np.repeat(np.arange(len(starts)), lengths))
    stormy = (np.fmax(wind[starts], wind[(starts - 1).clip(0)]) >= storm) & (
        runs.min() >= storm * 0.6
    )
    status = np.where(valid, RUNNING, GAP).astype(np.int8)
    status[idle] = np.repeat(
        np.select([runs.max() < calm, stormy], [LOW_WIND, STORM], GAP), lengths
    )
    return pd.Series(status, speed.index), pd.Series(idle & (status == GAP), speed.index)


def learnt_space(speed: pd.Series, status: pd.Series, space: StateSpace) -> StateSpace | None:
    """The rule that gives the turbine's own number of stops and its own time stopped.

    With too few storms the given storm speeds stay. With too few calms there is no rule.
    """
    wind, kinds = speed.where(status != GAP).to_numpy(), status.to_numpy()
    low, high = _learnt_pair(wind, kinds == LOW_WIND), _learnt_pair(-wind, kinds == STORM)
    if not low or low[0] <= 0:
        return None
    cut_out, below = (-high[0], -high[1]) if high else (space.cut_out, space.restart_below)
    return StateSpace(cut_in=low[0], restart_above=low[1], cut_out=cut_out, restart_below=below)


def _learnt_pair(wind: Array, stopped: Array) -> tuple[float, float] | None:
    """The speed below which to stop, and that from which to restart.

    The time stopped rises with both, and the number of stops falls as they move apart.
    """
    gap, wanted = np.isnan(wind), len(stretches(stopped)[0])
    if wanted < _FEWEST_STOPS:
        return None
    middle = float(np.nanquantile(wind, stopped.sum() / (~gap).sum()))

    def standing(stop: float, width: float) -> Array:
        return latched(wind < stop, gap | (wind >= stop + width))

    def stop_speed(width: float) -> float:
        return bisected(
            lambda stop: standing(stop, width).sum() > stopped.sum(), middle - width, middle, 8
        )

    width = bisected(lambda w: len(stretches(standing(stop_speed(w), w))[0]) < wanted, 0, 5, 9)
    return round(stop_speed(width), 2), round(stop_speed(width) + width, 2)
