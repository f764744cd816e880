"""Learn the speeds at which a turbine really stops and restarts."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, bisected, latched, stretches
from windrel.core.states import StateSpace
from windrel.stats.status import LOW_WIND, STORM, is_judged

_FEWEST_STOPS = 20  # to learn a pair of speeds from
_WIDEST = 5  # m/s between a stop speed and its restart speed


def learnt_space(speed: pd.Series, status: pd.Series, space: StateSpace) -> StateSpace | None:
    """The rule that gives the turbine's own number of stops and its own time stopped.

    With too few storms the given storm speeds stay. With too few calms there is no rule.
    """
    causes = status.to_numpy()
    wind = speed.where(is_judged(causes)).to_numpy()
    low = _learnt_pair(wind, causes == LOW_WIND)
    if not low or low[0] <= 0:
        return None
    cut_out = space.cut_out
    restart_below = space.restart_below
    if high := _learnt_pair(-wind, causes == STORM):  # a storm is a calm of the negated speeds
        cut_out = -high[0]
        restart_below = -high[1]
    return StateSpace(
        cut_in=low[0], restart_above=low[1], cut_out=cut_out, restart_below=restart_below
    )


def _learnt_pair(wind: Array, stopped: Array) -> tuple[float, float] | None:
    """The speed below which to stop, and that from which to restart.

    The time stopped rises with both, and the number of stops falls as they move apart.
    """
    gap = np.isnan(wind)
    wanted = len(stretches(stopped)[0])
    if wanted < _FEWEST_STOPS:
        return None
    middle = float(np.nanquantile(wind, stopped.sum() / (~gap).sum()))

    def standing(stop: float, width: float) -> Array:
        return latched(wind < stop, gap | (wind >= stop + width))

    def stop_speed(width: float) -> float:
        def stands_too_long(stop: float) -> bool:
            return bool(standing(stop, width).sum() > stopped.sum())

        return bisected(stands_too_long, middle - width, middle, rounds=8)

    def stops_too_seldom(width: float) -> bool:
        return len(stretches(standing(stop_speed(width), width))[0]) < wanted

    width = bisected(stops_too_seldom, 0, _WIDEST, rounds=9)
    stop = stop_speed(width)
    return round(stop, 2), round(stop + width, 2)
