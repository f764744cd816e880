"""A turbine's status at each step, as small whole numbers on a time index."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, run_lengths, stretches
from windrel.core.states import GAP, StateSpace

LOW_WIND, STORM, PRODUCING, OUTAGE, CURTAILED = range(5)
UNKNOWN = GAP
_LONGEST_GAP_H = 24


def status_of_states(space: StateSpace) -> Array:
    """The status in each state. The last entry is that of a gap, whose state is -1."""
    stopped = np.where(space.lower >= space.cut_in, STORM, LOW_WIND)
    return np.append(np.where(space.working, PRODUCING, stopped), UNKNOWN).astype(np.int8)


def under_rule(speed: pd.Series, space: StateSpace) -> pd.Series:
    """What the turbine's rule makes of these speeds."""
    return pd.Series(status_of_states(space)[space.encode(speed)], speed.index)


def is_wind_stop(status: Array) -> Array:
    return np.asarray((status == LOW_WIND) | (status == STORM))


def is_out_of_service(status: Array) -> Array:
    """Whether something other than the wind stops the turbine."""
    return np.asarray((status == OUTAGE) | (status == CURTAILED))


def is_judged(status: Array) -> Array:
    """Whether a step shows what the wind does to the turbine. Outages and gaps hide that."""
    return np.asarray(is_wind_stop(status) | (status == PRODUCING))


def wind_stops(status: Array) -> tuple[Array, Array, Array]:
    """The first step and the length of each stop for the wind, and whether its start was seen."""
    starts, lengths = stretches(is_wind_stop(status))
    return starts, lengths, (starts > 0) & (status[starts - 1] == PRODUCING)


def spells(status: Array, code: int, step_h: float) -> tuple[Array, Array]:
    """The first step of each spell of one status, and the step after its last.

    A turbine that is out before a gap of up to a day, and after it, has had one outage.
    """
    is_long_gap = run_lengths(status == UNKNOWN) * step_h > _LONGEST_GAP_H
    known = np.flatnonzero((status != UNKNOWN) | is_long_gap)
    starts, lengths = stretches(status[known] == code)
    return known[starts], known[starts + lengths - 1] + 1
