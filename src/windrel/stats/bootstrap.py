"""Refit the Markov model to resamples of a record, and take confidence intervals from the fits."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from windrel.core.arrays import Array, ratio
from windrel.core.chain import Chain
from windrel.core.errors import NoGeneratorError, NoModelError, collected_warnings, warn
from windrel.core.indicators import CURVES
from windrel.core.states import GAP, count_transitions
from windrel.core.storage import seed_for
from windrel.models.markov.generator import generator_within
from windrel.models.markov.model import MarkovModel, curve_arrays
from windrel.stats.resampling import Blocks, Cut, blocks, resamples

REPLICATES = 300
FEWEST_VISITS = 5  # resampling fewer tells nothing
TOO_SHORT = "No intervals: they need about two months of data. Use a longer record."
_MOST_STATES_FOR_EM = 20  # with more, refitting by `mle` takes minutes
_TOLERANCE = 1e-5  # of a rate per step; far below the spread of the replicates
_VALUES_AT_ONCE = 20_000_000


class Bootstrap(NamedTuple):
    """Models refitted to resampled records, and the tail to cut off on each side."""

    models: list[MarkovModel]
    tail: float

    def bounds(self, measure: Callable[[MarkovModel], Mapping[str, object]]) -> dict[str, Array]:
        """The lower and the upper bound of each value that `measure` gives of a model."""
        values = [measure(model) for model in self.models]
        return {
            name: self.interval(np.array([each[name] for each in values])) for name in values[0]
        }

    def long_run(self) -> dict[str, Array]:
        return self.bounds(MarkovModel.long_run)

    def curves(self, times: Array, laws: Array | None = None) -> dict[str, Array]:
        """Each indicator's bounds, over (lower or upper, initial state or law, time)."""
        size = len(self.models) * len(CURVES) * len(self.models[0].working) * len(times)
        parts = []
        for some in np.array_split(times, min(size // _VALUES_AT_ONCE + 1, len(times))):
            parts.append(self.bounds(partial(curve_arrays, times=some, laws=laws)))
        return {name: np.concatenate([part[name] for part in parts], axis=-1) for name in CURVES}

    def with_working(self, working: Array) -> "Bootstrap":
        """The same fits, for a turbine that works in other states."""
        return self._replace(models=[MarkovModel(each.generator, working) for each in self.models])

    def interval(self, values: Array) -> Array:
        """Lower and upper bound along the first axis; NaN where most replicates have no value."""
        ordered = np.sort(values, axis=0)
        known = (~np.isnan(values)).sum(axis=0)
        rank = np.rint(self.tail * (known + 1) - 1).clip(0).astype(int)
        bounds = [np.take_along_axis(ordered, at[None], 0)[0] for at in (rank, known - 1 - rank)]
        return np.where(known >= len(values) / 2, bounds, np.nan)


def seed_of_intervals(seed: int, site: str) -> int:
    """Every step draws the same resamples of a site, so that one value has one interval."""
    return seed_for(seed, site, "uncertainty")


def stops_often_enough(chain: Chain) -> bool:
    """Whether the record has enough stops for an interval of its long-run values."""
    return bool(chain.counts[np.ix_(chain.working, ~chain.working)].sum() >= FEWEST_VISITS)


def is_left_often_enough(chain: Chain) -> Array:
    """For each state, whether what starts from it can have an interval."""
    return np.asarray(chain.counts.sum(axis=1) - chain.counts.diagonal() >= FEWEST_VISITS)


def blocks_of(chain: Chain, cut: Cut | None = None) -> Blocks:
    """A block's data are the transitions that start in it."""
    record = blocks(chain.times, chain.states != GAP, cut)
    is_transition = (chain.states[:-1] != GAP) & (chain.states[1:] != GAP)
    steps = np.bincount(record.of_step[:-1][is_transition], minlength=len(record.unit))
    return record._replace(steps=steps)


def bootstrap(
    chain: Chain, method: str, seed: int, replicates: int = REPLICATES, fitted: Array | None = None
) -> Bootstrap:
    """`fitted` is the record's own generator, by that `method`."""
    record = blocks_of(chain)
    drawn = resamples(record, replicates, seed)
    if drawn is None:
        raise NoModelError(TOO_SHORT)
    models = [model for model in refitted(chain, record, drawn.weights, method, fitted) if model]
    if len(models) < replicates / 2:
        raise NoModelError("No intervals: most resamples of the record have no generator.")
    return Bootstrap(models, drawn.tail)


def refitted(
    chain: Chain, record: Blocks, weights: Array, method: str, fitted: Array | None
) -> list[MarkovModel | None]:
    """The model of each resample, or None where it has none.

    With many states, the generator that `mle` has `fitted` is rescaled to each resample instead.
    """
    if method != "mle" or fitted is None or (chain.occupancy > 0).sum() <= _MOST_STATES_FOR_EM:
        fitted = None
    else:
        warn(
            f"With over {_MOST_STATES_FOR_EM} states the intervals come from a cheaper refit, "
            "which rescales the fitted rates to each resample. They are approximate."
        )
    counts = count_transitions(chain.states, len(chain.space), record.of_step, len(record.unit))
    models: list[MarkovModel | None] = []
    with collected_warnings():  # what holds for a resample says nothing about the record
        for resampled in np.rint(np.einsum("rb,bij->rij", weights, counts)):
            try:
                if fitted is None:
                    generator = generator_within(resampled, chain.step_h, method, _TOLERANCE)
                else:
                    generator = _rescaled(fitted, chain.counts, resampled)
                models.append(MarkovModel(generator, chain.space.working))
            except NoGeneratorError:
                models.append(None)
    return models


def _rescaled(generator: Array, counts: Array, resampled: Array) -> Array:
    """Q[i, j] x (the resample's flow between i and j over the record's) / (that of time in i).

    A flow is the mean of the two states' moves, each weighted by the square of its length, since
    that is what the rates of a process like diffusion rest on.
    """
    lengths = np.subtract.outer(np.arange(len(counts)), np.arange(len(counts))) ** 2
    time = ratio(resampled.sum(axis=1), counts.sum(axis=1))
    moves = np.nan_to_num(ratio((resampled * lengths).sum(axis=1), (counts * lengths).sum(axis=1)))
    is_present = ~np.isnan(generator.diagonal()) & (time > 0) & (moves > 0)
    present = np.flatnonzero(is_present)
    if len(present) < 2:
        raise NoGeneratorError("In the resample, no two states lead to each other.")
    inner = np.ix_(present, present)
    rates = _bypassing(generator, ~is_present)[inner]
    rates *= np.add.outer(moves, moves)[inner] / 2 / time[present, None]
    rescaled = np.full(generator.shape, np.nan)
    rescaled[inner] = rates - np.diag(rates.sum(axis=1))
    return rescaled


def _bypassing(generator: Array, is_absent: Array) -> Array:
    """The rates between states, where a move into an absent one goes on to where that leads.

    A rare state's only way out may lead through an absent one. Cut off, it would absorb the chain.
    """
    rates: Array = np.nan_to_num(generator).clip(0)
    for state in np.flatnonzero(is_absent & (rates.sum(axis=1) > 0)):
        rates += np.outer(rates[:, state], np.nan_to_num(ratio(rates[state], rates[state].sum())))
        rates[:, state] = 0
        np.fill_diagonal(rates, 0)
    return rates
