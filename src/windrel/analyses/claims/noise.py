"""The sampling noise of a claim's value, from resamples of whole weeks, months or years."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.analyses.claims.statements import Estimate
from windrel.core.arrays import Array
from windrel.stats.resampling import Blocks, blocks, resamples, times_drawn

_FEWEST_BLOCKS = 8
_MOST_UNKNOWN = 0.1  # of the resamples; in more, the state in question is too rare to judge
_TAIL = 0.025


class Sums(NamedTuple):
    """Row 0 is the record's own, and each further row a resample's.

    A 95% interval leaves out the share `tail` on each side.
    """

    rows: Array
    tail: float = _TAIL


def blocks_of(speed: pd.Series) -> Blocks:
    return blocks(speed.index, speed.notna().to_numpy())


def sums_of_record(record: Blocks, by_block: Array, replicates: int, seed: int) -> Sums:
    """`by_block` has a row for each of the record's blocks. A long record is drawn by years."""
    years = resamples(record, replicates, seed) if record.cut.whole_years else None
    if years is None:
        return resampled_sums(by_block, replicates, seed)
    weights = np.vstack([np.ones(len(by_block)), years.weights])
    return Sums(np.rint(np.tensordot(weights, by_block, axes=1)), years.tail)


def resampled_sums(by_block: Array, replicates: int, seed: int) -> Sums:
    """Sums over the first axis, whose blocks are as good as independent."""
    by_block = by_block[by_block.reshape(len(by_block), -1).any(axis=1)]
    count = len(by_block)
    weights = np.ones((1, count))
    if count >= _FEWEST_BLOCKS:
        drawn = times_drawn(count, count, replicates, np.random.default_rng(seed))
        weights = np.vstack([weights, drawn])
    return Sums(np.tensordot(weights, by_block, axes=1))


def estimate(values: Array, tail: float = _TAIL) -> Estimate:
    """From the record's own value, followed by those of its resamples."""
    own = float(values[0])
    others = values[1:]
    if np.isnan(own) or not len(others) or np.isnan(others).mean() > _MOST_UNKNOWN:
        return Estimate(own)
    lower, upper = np.quantile(others[~np.isnan(others)], [tail, 1 - tail], method="nearest")
    return Estimate(own, float(lower), float(upper))
