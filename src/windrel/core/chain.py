"""A record as a sequence of states."""

from functools import cached_property

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.states import StateSpace, count_transitions, occupancy


class StateSequence:
    """The `states` of any system at its `times`, with -1 for a gap, and which states work."""

    def __init__(self, states: Array, times: pd.DatetimeIndex, working: Array) -> None:
        self.states = states
        self.times = times
        self.working = working

    @cached_property
    def counts(self) -> Array:
        return count_transitions(self.states, len(self.working))

    @cached_property
    def occupancy(self) -> Array:
        """The number of steps in each state."""
        return occupancy(self.states, len(self.working))

    @property
    def entries(self) -> Array:
        """How often each state is entered from another."""
        return np.asarray(self.counts.sum(axis=0) - self.counts.diagonal())

    @property
    def step_h(self) -> float:
        return float((self.times[1] - self.times[0]) / pd.Timedelta(hours=1))


class Chain(StateSequence):
    """The states of a wind record, and the `space` they are in."""

    def __init__(self, states: Array, times: pd.DatetimeIndex, space: StateSpace) -> None:
        super().__init__(states, times, space.working)
        self.space = space

    @classmethod
    def of(cls, speed: pd.Series, space: StateSpace) -> "Chain":
        return cls(space.encode(speed), speed.index, space)
