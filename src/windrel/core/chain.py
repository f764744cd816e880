"""A record as a sequence of states."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.states import StateSpace, count_transitions, occupancy


@dataclass
class Chain:
    """The `states` of a record at its `times`, with -1 for a gap, and the `space` they are in."""

    states: Array
    times: pd.DatetimeIndex
    space: StateSpace

    @classmethod
    def of(cls, speed: pd.Series, space: StateSpace) -> "Chain":
        return cls(space.encode(speed), speed.index, space)

    @cached_property
    def counts(self) -> Array:
        return count_transitions(self.states, len(self.space))

    @cached_property
    def time(self) -> Array:
        return occupancy(self.states, len(self.space))

    @property
    def entries(self) -> Array:
        """How often each state is entered from another."""
        return np.asarray(self.counts.sum(axis=0) - self.counts.diagonal())

    @property
    def step_h(self) -> float:
        return float((self.times[1] - self.times[0]) / pd.Timedelta(hours=1))
