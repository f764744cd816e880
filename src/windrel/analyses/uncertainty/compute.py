"""95% intervals from a block bootstrap that keeps the seasons in place."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtrit

from windrel.analyses.declaration import Outputs
from windrel.core.arrays import Array
from windrel.core.chain import Chain
from windrel.core.errors import NoGeneratorError, NoModelError, collected_warnings, set_aside
from windrel.core.indicators import CURVES
from windrel.core.states import StateSpace, count_transitions
from windrel.core.storage import seed_for
from windrel.models.markov.generator import generator_within
from windrel.models.markov.model import MarkovModel, curve_arrays
from windrel.stats.resampling import block_weights, blocks

REPLICATES = 300
_TOLERANCE = 1e-5  # of a rate per step; far below the spread of the replicates
_VALUES_AT_ONCE = 20_000_000


def bootstrap_intervals(
    name: str,
    record: pd.Series,
    indicators: pd.DataFrame,
    long_run: pd.DataFrame,
    generators: pd.DataFrame | None,
    space: StateSpace,
    seed: int,
) -> Outputs:
    """The tables of the curves and of the long run, with their bounds if the record gives any."""
    tables = {"indicators": indicators, "long_run": long_run}
    if generators is None or not generators.used.any():
        return tables
    method = generators.method[generators.used].item()
    try:
        resampled = bootstrap(Chain.of(record, space), method, seed_for(seed, name, "uncertainty"))
    except NoModelError as error:
        set_aside(str(error))
        return tables
    long_run["lower"], long_run["upper"] = np.transpose(list(resampled.long_run().values()))
    for indicator, (lower, upper) in resampled.curves(np.unique(indicators.time_h)).items():
        indicators[f"{indicator}_lower"] = lower.ravel()
        indicators[f"{indicator}_upper"] = upper.ravel()
    return tables


class Bootstrap(NamedTuple):
    """Models refitted to resampled records, and the tail to cut off on each side."""

    models: list[MarkovModel]
    tail: float

    def interval(self, values: Array) -> Array:
        """Lower and upper bound along the first axis; NaN where most replicates have no value."""
        ordered = np.sort(values, axis=0)
        known = (~np.isnan(values)).sum(axis=0)
        rank = np.rint(self.tail * (known + 1) - 1).clip(0).astype(int)
        bounds = [np.take_along_axis(ordered, at[None], 0)[0] for at in (rank, known - 1 - rank)]
        return np.where(known >= len(values) / 2, bounds, np.nan)

    def long_run(self) -> dict[str, Array]:
        values = [model.long_run() for model in self.models]
        return {
            name: self.interval(np.array([each[name] for each in values])) for name in values[0]
        }

    def curves(self, times: Array) -> dict[str, Array]:
        """Bounds over (lower or upper, initial state, time) for each indicator."""
        size = len(self.models) * len(CURVES) * len(self.models[0].working) * len(times)
        parts = []
        for some in np.array_split(times, min(size // _VALUES_AT_ONCE + 1, len(times))):
            curves = [curve_arrays(model, some) for model in self.models]
            parts.append(
                [self.interval(np.array([each[name] for each in curves])) for name in CURVES]
            )
        return dict(zip(CURVES, np.concatenate(parts, axis=-1), strict=True))


def bootstrap(chain: Chain, method: str, seed: int, replicates: int = REPLICATES) -> Bootstrap:
    """Resample each calendar month's blocks among themselves, and refit the generator.

    The tails are widened as Student's t widens the normal's.
    """
    block, month = blocks(chain.times, chain.time.sum() * chain.step_h)
    counts = count_transitions(chain.states, len(chain.space), block, len(month))
    filled = counts.any(axis=(1, 2))
    counts = counts[filled]
    month = month[filled]
    drawn = block_weights(month, replicates, seed)
    if drawn is None:
        raise NoModelError("No intervals: they need about two months of data. Use a longer record.")
    weights, degrees = drawn
    models = []
    with collected_warnings():  # what holds for a resample says nothing about the record
        for resampled in np.rint(np.einsum("rb,bij->rij", weights, counts)):
            try:
                generator = generator_within(resampled, chain.step_h, method, _TOLERANCE)
                models.append(MarkovModel(generator, chain.space.working))
            except NoGeneratorError:
                continue
    if len(models) < replicates / 2:
        raise NoModelError("No intervals: most resamples of the record have no generator.")
    return Bootstrap(models, float(ndtr(stdtrit(degrees, 0.025))))
