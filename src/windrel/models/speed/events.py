"""The two events that forecasts are checked on, and the speed model's chances of them."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, ratio
from windrel.core.states import StateSpace
from windrel.models.simulation.compiled import compiled
from windrel.models.speed.features import LEADS as STEPS
from windrel.models.speed.model import SpeedModel, hours_of

LEADS = np.array([1, 3, 6, 12, 24])
EVENTS = ("available", "unchanged")
_AT_ONCE = 10_000


def events(paths: Array, working: Array) -> Array:
    """Both events over (event, lead, path), from states over (path, step)."""
    up = np.array([working.take(step) for step in paths.T])
    same = up == up[0]
    return np.stack([up[LEADS], [same[: lead + 1].all(axis=0) for lead in LEADS]])


def events_after(origins: Array, states: Array, working: Array) -> Array:
    """What happened in a record, over (origin, event, lead)."""
    return events(states[origins[:, None] + np.arange(LEADS[-1] + 1)], working).transpose(2, 0, 1)


def event_chances(model: SpeedModel, speed: pd.Series, space: StateSpace, origins: Array) -> Array:
    """Over (origin, event, lead), from every run of errors, and so without sampling noise."""
    past, start = model.past(speed)
    hours = hours_of(speed.index)
    states = space.encode(speed)[origins]
    is_calm = space.lower[states] < space.cut_in
    status = np.select([space.working[states], is_calm], [0, -1], 1)
    bounds = _rule_in_scores(model, speed, space)
    errors = np.ascontiguousarray(model.errors.transpose(0, 2, 1), np.float32)
    counts = np.zeros((len(origins), 2, STEPS), np.int32)
    scratch = np.empty((2, errors.shape[2]), np.int32)
    for first in range(0, len(origins), _AT_ONCE):
        part = slice(first, first + _AT_ONCE)
        mean, spread, level = model.predict(past, origins[part] + start, hours[origins[part]])
        _count_events(
            counts[part], mean, spread, level, errors, status[part], bounds, scratch[0], scratch[1]
        )
    return ratio(counts[:, :, LEADS - 1], errors.shape[2])


def _rule_in_scores(model: SpeedModel, speed: pd.Series, space: StateSpace) -> Array:
    """The scores of the cut-in speed, the two restart speeds and the cut-out speed."""
    cut_out = space.cut_out or np.inf
    restart_above = space.restart_above or space.cut_in
    restart_below = space.restart_below or cut_out
    rule = (space.cut_in, restart_above, restart_below, cut_out)
    # A rounded speed stands for those around it, so the bound lies between two values that occur.
    occurring = np.unique(speed.dropna())
    between = np.append(occurring[0], (occurring[1:] + occurring[:-1]) / 2)
    next_up = np.searchsorted(occurring, rule, "right" if space.closed == "upper" else "left")
    bounds = model.score(between[next_up.clip(max=len(occurring) - 1)])
    bounds[next_up == 0] = -np.inf
    bounds[next_up == len(occurring)] = np.inf
    return bounds.astype(np.float32)


@compiled
def _count_events(
    counts: Array,
    mean: Array,
    spread: Array,
    level: Array,
    errors: Array,
    status: Array,
    bounds: Array,
    now: Array,
    same: Array,
) -> None:
    """The status is -1 in a calm, 1 in a storm and 0 at work."""
    cut_in = bounds[0]
    above = bounds[1]
    below = bounds[2]
    cut_out = bounds[3]
    for origin in range(len(counts)):
        began = np.int32(status[origin] == 0)
        for run in range(len(now)):
            now[run] = status[origin]
            same[run] = 1
        for lead in range(counts.shape[2]):
            centre = mean[origin, lead]
            size = spread[origin, lead]
            row = errors[level[origin], lead]
            working = unchanged = np.int32(0)
            for run in range(len(now)):
                score = centre + size * row[run]
                calm = np.int32(score < (above if now[run] < 0 else cut_in))
                storm = np.int32(score >= (below if now[run] > 0 else cut_out))
                now[run] = storm - calm
                same[run] &= np.int32((calm | storm) ^ began)
                working += np.int32(1 - (calm | storm))
                unchanged += same[run]
            counts[origin, 0, lead] = working
            counts[origin, 1, lead] = unchanged
