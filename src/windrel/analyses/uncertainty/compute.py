"""95% intervals from a block bootstrap that keeps the seasons in place."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtrit

from windrel.analyses.declaration import Outputs
from windrel.core.arrays import Array, ratio
from windrel.core.chain import Chain
from windrel.core.errors import NoGeneratorError, NoModelError, collected_warnings, set_aside, warn
from windrel.core.indicators import CURVES
from windrel.core.states import count_transitions
from windrel.core.storage import seed_for
from windrel.models.markov.generator import generator_within
from windrel.models.markov.model import MarkovModel, curve_arrays, mean_time_arrays
from windrel.models.support import reachable
from windrel.stats.resampling import block_weights, blocks

REPLICATES = 300
_FEWEST_VISITS = 5  # resampling fewer tells nothing
_MOST_STATES_FOR_EM = 20  # with more, refitting by `mle` takes minutes
_TOLERANCE = 1e-5  # of a rate per step; far below the spread of the replicates
_VALUES_AT_ONCE = 20_000_000


def bootstrap_intervals(
    name: str,
    chain: Chain,
    matrices: pd.DataFrame,
    indicators: pd.DataFrame,
    long_run: pd.DataFrame,
    mean_times: pd.DataFrame | None,
    generators: pd.DataFrame | None,
    seed: int,
) -> Outputs:
    """The Markov model's tables, with their bounds if the record gives any."""
    tables = {"indicators": indicators, "long_run": long_run}
    if mean_times is None or generators is None:
        return tables
    tables["mean_times"] = mean_times
    space = chain.space
    method = generators.method[generators.used].item()
    fitted = matrices.generator.to_numpy().reshape(len(space), len(space))
    try:
        resampled = bootstrap(chain, method, seed_for(seed, name, "uncertainty"), fitted=fitted)
    except NoModelError as error:
        set_aside(str(error))
        return tables
    exits = chain.counts * ~np.eye(len(space), dtype=bool)
    if exits[np.ix_(space.working, ~space.working)].sum() >= _FEWEST_VISITS:
        long_run["lower"], long_run["upper"] = np.transpose(list(resampled.long_run().values()))
    is_seen_enough = exits.sum(axis=1) >= _FEWEST_VISITS
    curves = resampled.curves(np.unique(indicators.time_h))
    for table, bounds in ((indicators, curves), (mean_times, resampled.mean_times())):
        for column, (lower, upper) in bounds.items():
            table[f"{column}_lower"] = np.where(
                is_seen_enough[table.initial_state], lower.ravel(), np.nan
            )
            table[f"{column}_upper"] = np.where(
                is_seen_enough[table.initial_state], upper.ravel(), np.nan
            )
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

    def mean_times(self) -> dict[str, Array]:
        values = [mean_time_arrays(model) for model in self.models]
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


def bootstrap(
    chain: Chain, method: str, seed: int, replicates: int = REPLICATES, fitted: Array | None = None
) -> Bootstrap:
    """Resample each calendar month's blocks among themselves, and refit the generator.

    The tails are widened as Student's t widens the normal's. With many states, the
    generator that `mle` has `fitted` is rescaled to each resample instead.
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
    if method != "mle" or fitted is None or (chain.time > 0).sum() <= _MOST_STATES_FOR_EM:
        fitted = None
    else:
        warn(
            f"With over {_MOST_STATES_FOR_EM} states the intervals come from a cheaper refit, "
            "which rescales the fitted rates to each resample. They are approximate."
        )
    models = []
    with collected_warnings():  # what holds for a resample says nothing about the record
        for resampled in np.rint(np.einsum("rb,bij->rij", weights, counts)):
            try:
                if fitted is None:
                    generator = generator_within(resampled, chain.step_h, method, _TOLERANCE)
                else:
                    generator = _rescaled(fitted, chain.counts, resampled)
                models.append(MarkovModel(generator, chain.space.working))
            except NoGeneratorError:
                continue
    if len(models) < replicates / 2:
        raise NoModelError("No intervals: most resamples of the record have no generator.")
    return Bootstrap(models, float(ndtr(stdtrit(degrees, 0.025))))


def _rescaled(generator: Array, counts: Array, resampled: Array) -> Array:
    """Q[i, j] x (the resample's flow between i and j over the record's) / (that of time in i).

    A flow is the mean of the two states' moves, each weighted by the square of its length, since
    that is what the rates of a process like diffusion rest on.
    """
    lengths = np.subtract.outer(np.arange(len(counts)), np.arange(len(counts))) ** 2
    time = ratio(resampled.sum(axis=1), counts.sum(axis=1))
    moves = np.nan_to_num(ratio((resampled * lengths).sum(axis=1), (counts * lengths).sum(axis=1)))
    present = np.flatnonzero(~np.isnan(generator.diagonal()) & (time > 0) & (moves > 0))
    inner = np.ix_(present, present)
    rates = generator[inner] * np.add.outer(moves, moves)[inner] / 2 / time[present, None]
    np.fill_diagonal(rates, 0)
    if not reachable(rates).all(axis=0).any():
        raise NoGeneratorError("The resample falls apart into separate sets of states.")
    rescaled = np.full(generator.shape, np.nan)
    rescaled[inner] = rates - np.diag(rates.sum(axis=1))
    return rescaled
