"""The seasonal model's numbers, which its estimator writes and its sampler reads."""

from dataclasses import dataclass

import numpy as np

from windrel.core.arrays import Array
from windrel.models.semi_markov import seasonal_terms as terms

# The four questions that decide each step.
RISE, FALL, FAR_RISE, FAR_FALL = range(4)
CERTAIN = 1_000.0  # a logit that no feature can overturn


@dataclass(frozen=True)
class SeasonalLaw:
    """`offset[question, state]` and `coefficients[question, state, feature]` give the logits.

    `far[state, j]` is the law of a jump past the neighbour, summing to 1 in each direction.
    """

    offset: Array
    coefficients: Array
    far: Array

    model = "seasonal"
    depth = terms.DEPTH

    @property
    def size(self) -> int:
        return len(self.far)

    def is_sound(self, estimated: Array) -> bool:
        """Whether no path can leave the states."""
        width = terms.sojourn_terms()[1].size + terms.calendar_terms()[1].size + 2 * terms.RECENT
        ends = self.offset[
            [RISE, FALL, FAR_RISE, FAR_RISE, FAR_FALL, FAR_FALL], [-1, 0, -1, -2, 0, 1]
        ]
        return bool(
            self.coefficients.shape == (4, self.size, width)
            and self.far.shape == (self.size, self.size)
            and np.abs(self.coefficients).max() < CERTAIN / 50
            and (ends == -CERTAIN).all()
            and not self.far[:, ~estimated].any()
        )
