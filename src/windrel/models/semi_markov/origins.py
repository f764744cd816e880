"""The moments that forecasts start from."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windrel.core import limits
from windrel.core.arrays import Array
from windrel.core.errors import InputError, whole_number
from windrel.core.sojourns import Sojourns

History = Sequence[tuple[int, int]]


class Origins(NamedTuple):
    """For each origin: its state, its backward time, the sojourns before it, and when it is.

    The past is over (origin, sojourn), oldest first; a duration of 0 marks an unknown sojourn.
    `position` is the origin's step in the calendar that goes with it.
    """

    state: Array
    backward: Array
    past_state: Array
    past_duration: Array
    position: Array


def single_origin(history: History, state: int, backward: int, size: int, depth: int) -> Origins:
    """Check a user's history and keep its last `depth` sojourns."""
    state = whole_number("state", state, 0, size - 1)
    backward = whole_number("backward", backward, 0, limits.GRID_STEPS)
    try:
        pairs = [(before, duration) for before, duration in history]
    except (TypeError, ValueError):
        raise InputError("`history` must list (state, duration) pairs, oldest first.") from None
    for before, duration in pairs:
        whole_number("A state in `history`", before, 0, size - 1)
        whole_number("A duration in `history`", duration, 1, limits.GRID_STEPS)
    if (np.diff([*(before for before, _ in pairs), state]) == 0).any():
        raise InputError(
            "Neighbouring sojourns in `history`, and the last one and `state`, must differ. "
            "Merge them, and give the time already spent in `state` as `backward`."
        )
    past = np.array(([(0, 0)] * depth + pairs)[-depth:], np.int64)
    now = [np.array([value], np.int64) for value in (state, backward, 0)]
    return Origins(now[0], now[1], past[None, :, 0].copy(), past[None, :, 1].copy(), now[2])


def origins_in(sojourns: Sojourns, steps: Array, depth: int) -> Origins:
    """What is known at each of these valid steps of a record, from its past alone."""
    run = np.searchsorted(sojourns.start, steps, side="right") - 1
    back = np.arange(depth, 0, -1)
    known = back <= sojourns.depth[run, None]
    earlier = np.maximum(run[:, None] - back, 0)
    return Origins(
        sojourns.state[run],
        steps - sojourns.start[run],
        sojourns.state[earlier] * known,
        sojourns.duration[earlier] * known,
        steps.astype(np.int64),
    )
