"""Lulls: the turbine's stops by their length, beside those of each model's synthetic wind."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from windrel.analyses.planning.synthetic import SpeedSampler
from windrel.core.arrays import Array, tally
from windrel.core.months import month_of, month_weights
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.models.restoring import Restorer
from windrel.models.semi_markov.years import like_record
from windrel.models.semi_markov_model import SemiMarkovModel, process_of
from windrel.stats.status import is_judged, under_rule, wind_stops

EDGES_H = np.array([0, 1, 3, 6, 12, 24, 48, 96, np.inf])  # a class is (lower, upper]
KINDS = ("low_wind", "storm")
_SIMULATED_H = 10 * HOURS_PER_YEAR  # a shorter record is simulated several times over
_MOST_PATHS = 32


def lull_table(
    status: pd.Series,
    record: pd.Series,
    models: Iterable[SemiMarkovModel],
    restore: Restorer | None,
    sampler: SpeedSampler,
    seed: int,
) -> pd.DataFrame:
    """Stops a year in the `status`, counted as in the `stops` table, and by each model.

    A model's synthetic speeds have the `record`'s gaps, and are restored to 10 minutes as it is.
    """
    space = sampler.space
    count, per_year = stops_by_length(status)
    observed = pd.DataFrame(
        {
            "kind": np.repeat(KINDS, len(EDGES_H) - 1),
            "lower_h": np.tile(EDGES_H[:-1], len(KINDS)),
            "upper_h": np.tile(EDGES_H[1:], len(KINDS)),
            "count": count.ravel(),
            "observed_per_year": per_year.ravel(),
        }
    )
    possible = observed.upper_h >= step_hours(status) - 1e-9
    if not space.cut_out:
        possible &= observed.kind != "storm"
    parts = []
    for model in models:
        draws = _synthetic_status(record, model, restore, sampler, space, seed)
        simulated = np.mean([stops_by_length(draw)[1] for draw in draws], axis=0)
        rows = observed.assign(model=model.model, simulated_per_year=simulated.ravel())
        parts.append(rows[possible])
    return pd.concat(parts)


def stops_by_length(status: pd.Series) -> tuple[Array, Array]:
    """The number of stops and the number a year, both over (kind, class of length)."""
    values = status.to_numpy()
    step_h = step_hours(status)
    starts, lengths, seen = wind_stops(values)
    starts = starts[seen]
    length_class = np.searchsorted(EDGES_H, lengths[seen] * step_h - 1e-9) - 1
    month = month_of(status.index)
    hours = np.bincount(month[is_judged(values)], minlength=12) * step_h
    yearly = month_weights(hours)[month[starts]] * HOURS_PER_YEAR
    shape = (len(KINDS), len(EDGES_H) - 1)
    count = tally(shape, values[starts], length_class)
    per_year = tally(shape, values[starts], length_class, weights=yearly)
    return count, per_year if hours.any() else per_year * np.nan


def _synthetic_status(
    record: pd.Series,
    model: SemiMarkovModel,
    restore: Restorer | None,
    sampler: SpeedSampler,
    space: StateSpace,
    seed: int,
) -> Iterator[pd.Series]:
    rng = np.random.default_rng(seed)
    count = int(np.clip(_SIMULATED_H // (len(record) * step_hours(record)), 1, _MOST_PATHS))
    valid = record.notna().to_numpy()
    for path in like_record(process_of(model), record, count, seed):
        values = np.full(len(record), np.nan)
        values[valid] = sampler(path, rng)
        speed = pd.Series(values, record.index)
        yield under_rule(restore(speed, rng) if restore else speed, space)
