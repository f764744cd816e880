"""Resample two records at once. Neighbours share their weather, so shared time is drawn once."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from windrel.core.arrays import Array
from windrel.stats.resampling import Blocks, Cut, drawn_units, set_weights, unbiased_weights

_BOTH = (0, 1)
_ALONE = ((0,), (1,))


class Pair(NamedTuple):
    """Two records' resamples.

    Attributes:
        weights: For each record, how often each block counts, over (replicate, block).
        own_share: For each record, the share of its units that the other lacks.
        degrees: Those of the first record's own units, of the second's, and of the shared ones.
    """

    weights: list[Array]
    own_share: Array
    degrees: Array

    @property
    def is_paired(self) -> bool:
        return bool((self.own_share < 1).any())


def common_cut(one: Cut, other: Cut) -> Cut:
    """The cut that suits the shorter record, with a year that splits no winter of either."""
    if not (one.whole_years and other.whole_years):
        return Cut(max(one.parts, other.parts), False, 1)
    late_starts = [cut.first_month for cut in (one, other) if cut.first_month > 1]
    return Cut(1, True, min(late_starts, default=1))


def resample_pair(records: list[Blocks], replicates: int, seed: int) -> Pair:
    """The units that both records have are drawn together, and the others for each alone."""
    groups = [drawn_units(record, without_slivers=True) for record in records]
    together: dict[tuple[int, tuple[int, ...]], list[int]] = defaultdict(list)
    for unit, group in sorted((groups[0] | groups[1]).items()):
        owners = tuple(number for number in _BOTH if unit in groups[number])
        together[group, owners].append(unit)

    rng = np.random.default_rng(seed)
    weights = [np.ones((replicates, len(record.unit))) for record in records]
    degrees = dict.fromkeys((*_ALONE, _BOTH), 0)
    for (_, owners), units in together.items():
        if len(units) > 1:
            drawn = unbiased_weights(len(units), replicates, rng)
        else:  # a lone unit is left out or doubled, which gives it the variance of any other
            drawn = 2.0 * rng.integers(2, size=(replicates, 1))
        for number in owners:
            set_weights(weights[number], records[number], units, drawn)
        degrees[owners] += max(len(units) - 1, 1)
    shared = len(groups[0].keys() & groups[1].keys())
    own_share = np.array([1 - shared / len(own) for own in groups])
    return Pair(weights, own_share, np.array(list(degrees.values())))


def t_test(difference: float, resampled: Array, pair: Pair) -> tuple[float, float, float]:
    """The 95% bounds and the two-sided p-value, from both records' values over (record, replicate).

    The variance comes from each record's own units and from the shared ones. Satterthwaite's rule
    joins their degrees of freedom. So this is Welch's test for records of different years, and the
    paired t-test for records of the same years.
    """
    is_known = np.isfinite(resampled).all(axis=0)
    if not np.isfinite(difference) or is_known.mean() < 0.5:
        return np.nan, np.nan, np.nan
    one, other = resampled[:, is_known]
    variance = np.var(one - other, ddof=1)
    if variance == 0:  # as between a record and itself
        return difference, difference, 1.0 if difference == 0 else np.nan
    own = np.var([one, other], axis=1, ddof=1) * pair.own_share
    parts = np.append(own, max(variance - own.sum(), 0))[pair.degrees > 0]
    degrees = parts.sum() ** 2 / (parts**2 / pair.degrees[pair.degrees > 0]).sum()
    error = np.sqrt(variance)
    reach = stdtrit(degrees, 0.975) * error
    return difference - reach, difference + reach, 2 * stdtr(degrees, -abs(difference) / error)
