"""The generator of a system whose changes are known at their exact times."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, ratio
from windrel.core.errors import InputError, listing, warn
from windrel.core.series import SECOND, microseconds
from windrel.core.states import GAP, count_transitions
from windrel.models.labels import Labelled, check_moves


def generator_of_events(log: Labelled) -> Array:
    """Q[i, j] = the jumps from i to j, over the hours spent in i (Albert, 1962).

    That is the exact maximum-likelihood estimate. A state that is never left has a row of zeros.
    """
    size = len(log.names)
    states = np.concatenate([np.append(each.to_numpy(), np.int8(GAP)) for each in log.trajectories])
    hours = np.concatenate(
        [_hours_held(each, number) for number, each in enumerate(log.trajectories)]
    )
    time = np.bincount(states + 1, hours, size + 1)[1:]
    is_instant = (time == 0) & _jumps(states, size).any(axis=1)
    if is_instant.any():
        names = listing(repr(log.names[state]) for state in np.flatnonzero(is_instant))
        warn(f"These states never last, so they have no rates and were passed over: {names}.")
        states = states[~np.append(is_instant, False)[states]]
    jumps = _jumps(states, size)
    is_known = (time > 0) | jumps.any(axis=0)
    check_moves(jumps, is_known, log)
    generator = np.nan_to_num(ratio(jumps, time[:, None]))
    generator -= np.diag(generator.sum(axis=1))
    generator[~is_known] = generator[:, ~is_known] = np.nan
    return generator


def _jumps(states: Array, size: int) -> Array:
    jumps = count_transitions(states, size)
    np.fill_diagonal(jumps, 0)
    return jumps


def _hours_held(states: pd.Series, number: int) -> Array:
    """For each row, and for the gap after the last. The last row only ends the observation."""
    where = f" in trajectory {number}, counted from 0" if number else ""
    if not isinstance(states.index, pd.DatetimeIndex):
        raise InputError(
            f"`log` needs a DatetimeIndex with the time of each change{where}. For labels at "
            "equal steps, use `from_states`."
        )
    if states.index.hasnans:
        raise InputError(f"Some rows of `log` have no time stamp{where}. Drop them.")
    held = np.diff(microseconds(states.index)) / (3_600 * SECOND)
    if (held < 0).any():
        raise InputError(
            f"The stamps of `log` are not sorted{where}: {states.index[np.argmax(held < 0) + 1]} "
            "follows a later one. Use log.sort_index(kind='stable'), which keeps ties in order."
        )
    return np.append(held, [0, 0])
