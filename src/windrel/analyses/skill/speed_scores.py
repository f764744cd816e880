"""The speed model's forecasts from many origins: of the two events, and of the speed itself."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, ratio
from windrel.core.states import StateSpace
from windrel.models.simulation.compiled import compiled
from windrel.models.speed.features import LEADS as STEPS
from windrel.models.speed.model import SpeedModel, hours_of

_AT_ONCE = 10_000
_SHARES = (np.arange(20) + 0.5) / 20
_MOST_SCORED = 5_000


def event_chances(
    model: SpeedModel, speed: pd.Series, space: StateSpace, origins: Array, leads: Array
) -> Array:
    """Over (origin, event, lead), from every run of errors, and so without sampling noise."""
    past, start = model.past(speed)
    hours = hours_of(speed.index)
    states = space.encode(speed)[origins]
    status = np.where(space.working[states], 0, np.where(space.lower[states] < space.cut_in, -1, 1))
    cut_out = space.cut_out or np.inf
    rule = (
        space.cut_in,
        space.restart_above or space.cut_in,
        space.restart_below or cut_out,
        cut_out,
    )
    # A rounded speed stands for those around it, so the bound lies between two values that occur.
    seen = np.unique(speed.dropna())
    above = np.searchsorted(seen, rule, "right" if space.closed == "upper" else "left")
    bounds = model.score(
        np.append(seen[0], (seen[1:] + seen[:-1]) / 2)[above.clip(max=len(seen) - 1)]
    )
    bounds = np.select([above == 0, above == len(seen)], [-np.inf, np.inf], bounds).astype(
        np.float32
    )
    errors = np.ascontiguousarray(model.errors.transpose(0, 2, 1), np.float32)
    counts = np.zeros((len(origins), 2, STEPS), np.int32)
    scratch = np.empty((2, errors.shape[2]), np.int32)
    for first in range(0, len(origins), _AT_ONCE):
        part = slice(first, first + _AT_ONCE)
        mean, spread, level = model.predict(past, origins[part] + start, hours[origins[part]])
        _count_events(
            counts[part], mean, spread, level, errors, status[part], bounds, scratch[0], scratch[1]
        )
    return ratio(counts[:, :, leads - 1], errors.shape[2])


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
    cut_in, above, below, cut_out = bounds[0], bounds[1], bounds[2], bounds[3]
    for origin in range(len(counts)):
        began = np.int32(status[origin] == 0)
        for run in range(len(now)):
            now[run], same[run] = status[origin], 1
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
            counts[origin, 0, lead], counts[origin, 1, lead] = working, unchanged


def speed_scores(model: SpeedModel, speed: pd.Series, origins: Array, leads: Array) -> pd.DataFrame:
    """The continuous ranked probability score in m/s, and the share within the 80% band.

    The score is twice the mean pinball loss over twenty quantiles. Persistence says that the speed
    stays, and climatology gives the distribution of the record before the first origin.
    """
    values, usual = speed.to_numpy(), np.nanquantile(speed.to_numpy()[: origins[0]], _SHARES)
    origins = origins[:: len(origins) // _MOST_SCORED + 1]
    past, start = model.past(speed)
    mean, spread, level = model.predict(past, origins + start, hours_of(speed.index[origins]))
    errors = np.quantile(model.errors[:, :, leads - 1], [*_SHARES, 0.1, 0.9], axis=1)[:, level]
    *quantiles, low, high = model.speed(mean[:, leads - 1] + spread[:, leads - 1] * errors)
    came = values[origins[:, None] + leads]

    def crps(guesses: Array) -> Array:
        excess, share = came - guesses, _SHARES[:, None, None]
        return np.asarray(2 * np.maximum(share * excess, (share - 1) * excess).mean(axis=(0, 1)))

    return pd.DataFrame(
        {
            "lead": leads,
            "n": len(origins),
            "crps": crps(np.array(quantiles)),
            "persistence_crps": np.abs(came - values[origins, None]).mean(axis=0),
            "climatology_crps": crps(usual[:, None, None]),
            "in_band": ((came >= low) & (came <= high)).mean(axis=0),
        }
    )
