"""95% intervals from a block bootstrap that keeps the seasons in place."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

from windrel.analyses.site import Site
from windrel.core.arrays import Array
from windrel.core.chain import Chain
from windrel.core.errors import NoGeneratorError, NoModelError, collected_warnings
from windrel.core.names import CURVES
from windrel.core.states import StateSpace, count_transitions
from windrel.models.markov.generator import generator_within
from windrel.models.markov.model import MarkovModel, curve_arrays
from windrel.stats.resampling import block_weights, blocks

REPLICATES = 300
_TOLERANCE = 1e-5  # of a rate per step; far below the spread of the replicates
_VALUES_AT_ONCE = 20_000_000


def bootstrap_intervals(site: Site, space: StateSpace, seed: int) -> None:
    """Add the bounds to the tables of the curves and of the long run."""
    curves = site.table("indicators")
    long_run = site.table("long_run")
    # They stand without bounds if the record has no model, or is too short to resample.
    site.tables["indicators"] = curves
    site.tables["long_run"] = long_run
    generators = site.table("generators")
    if not generators["used"].any():
        return
    method = generators["method"][generators["used"]][0]
    resampled = bootstrap(site.chain(space), method, site.seed(seed, "uncertainty"))
    long_run["lower"], long_run["upper"] = np.transpose(list(resampled.long_run().values()))
    for name, (lower, upper) in resampled.curves(np.unique(curves["time_h"])).items():
        curves[f"{name}_lower"] = lower.ravel()
        curves[f"{name}_upper"] = upper.ravel()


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
