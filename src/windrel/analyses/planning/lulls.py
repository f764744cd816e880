"""Lulls: how often stops of each length occur, for low wind and for storms."""

import numpy as np
import pandas as pd

from windrel.analyses.common.paths import like_record
from windrel.core.arrays import Array, runs, tally
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.core.states import GAP, StateSpace
from windrel.models.semi_markov.model import SemiMarkovModel

EDGES_H = np.array([0, 1, 3, 6, 12, 24, 48, 96, np.inf])  # a class is (lower, upper]
KINDS = ("low_wind", "storm")
_TRAJECTORIES = 32


def _stops(states: Array, space: StateSpace, step_h: float) -> Array:
    """Counts over (kind, class of length). A stop cut by a gap has no known length."""
    kinds = np.append(np.where(space.working, 2, space.lower >= space.cut_in), GAP).astype(np.int8)
    sides = kinds[states]
    starts, lengths = runs(sides)
    kind = sides[starts]
    around = np.pad(kind, 1, constant_values=GAP)
    whole = (kind != GAP) & (kind < 2) & (around[:-2] != GAP) & (around[2:] != GAP)
    group = np.searchsorted(EDGES_H, lengths[whole] * step_h - 1e-9) - 1
    return tally((len(KINDS), len(EDGES_H) - 1), kind[whole], group)


def lull_table(
    speed: pd.Series, space: StateSpace, model: SemiMarkovModel, seed: int
) -> pd.DataFrame:
    """Stops per year of valid data, in the record and in trajectories with the same gaps."""
    states, step_h = space.encode(speed), step_hours(speed)
    observed, valid = _stops(states, space, step_h), states != GAP
    simulated = np.zeros(observed.shape)
    for path in like_record(model, speed, _TRAJECTORIES, seed):
        states[valid] = path
        simulated += _stops(states, space, step_h) / _TRAJECTORIES
    years = valid.sum() * step_h / HOURS_PER_YEAR
    table = pd.DataFrame(
        {
            "model": model.model,
            "kind": np.repeat(KINDS, len(EDGES_H) - 1),
            "lower_h": np.tile(EDGES_H[:-1], len(KINDS)),
            "upper_h": np.tile(EDGES_H[1:], len(KINDS)),
            "count": observed.ravel(),
            "observed_per_year": observed.ravel() / years,
            "simulated_per_year": simulated.ravel() / years,
        }
    )
    possible = (table.upper_h >= step_h - 1e-9) & ((table.kind != "storm") | bool(space.cut_out))
    return table[possible]
