"""The sampling noise of a claim's value, from resamples of whole weeks or months of the record."""

import numpy as np
import pandas as pd

from windrel.analyses.claims.statements import Estimate
from windrel.core.arrays import Array
from windrel.core.series import step_hours
from windrel.stats.resampling import blocks, times_drawn

_FEWEST_BLOCKS = 8
_MOST_UNKNOWN = 0.1  # of the resamples; in more, the state in question is too rare to judge


def block_numbers(speed: pd.Series) -> Array:
    """The block of each step, from 0. Blocks are long enough to be as good as independent."""
    block, _ = blocks(speed.index, speed.count() * step_hours(speed))
    return np.asarray(block - block[0])


def resampled_sums(by_block: Array, replicates: int, seed: int) -> Array:
    """Sums over the first axis. Row 0 is the record's own, and each further row a resample's."""
    by_block = by_block[by_block.reshape(len(by_block), -1).any(axis=1)]
    count = len(by_block)
    weights = np.ones((1, count))
    if count >= _FEWEST_BLOCKS:
        drawn = times_drawn(count, count, replicates, np.random.default_rng(seed))
        weights = np.vstack([weights, drawn])
    return np.tensordot(weights, by_block, axes=1)


def estimate(values: Array) -> Estimate:
    """From the record's own value, followed by those of its resamples."""
    own = float(values[0])
    resamples = values[1:]
    if np.isnan(own) or not len(resamples) or np.isnan(resamples).mean() > _MOST_UNKNOWN:
        return Estimate(own)
    known = resamples[~np.isnan(resamples)]
    lower, upper = np.quantile(known, [0.025, 0.975], method="nearest")
    return Estimate(own, float(lower), float(upper))
