"""A sequence of states as runs, and what each run knows of those before it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from windrel.core.arrays import Array, runs
from windrel.core.states import GAP


@dataclass(frozen=True)
class Sojourns:
    """Every maximal run of one state, in order of time.

    `depth` counts the whole sojourns that precede a run since the last gap. It is -1 for the first
    run after a start or a gap, whose length is unknown and which is therefore no sojourn.
    `following` is the next state, or -1 if a gap or the end censors the run.
    """

    start: Array
    state: Array
    duration: Array
    following: Array
    depth: Array

    @classmethod
    def of(cls, states: Array) -> "Sojourns":
        start, duration = runs(states)
        state = states[start].astype(np.int64)
        number = np.arange(len(state))
        last_gap = np.maximum.accumulate(np.where(state == GAP, number, -1))
        following = np.append(state[1:], GAP)
        real = state != GAP
        depth = number - last_gap - 2
        return cls(start[real], state[real], duration[real], following[real], depth[real])

    def previous(self) -> tuple[Array, Array]:
        """State and duration of the sojourn before each run; -1 and 0 where there is none."""
        known = self.depth >= 1
        return (
            np.where(known, np.roll(self.state, 1), -1),
            np.where(known, np.roll(self.duration, 1), 0),
        )

    def totals(self, count: int) -> tuple[Array, Array]:
        """Sum of state x duration, and of duration, over up to `count` sojourns before each run."""
        number = np.arange(len(self.state))
        first = number - np.clip(self.depth, 0, count)
        weighted = np.append(0, np.cumsum(self.state * self.duration))
        elapsed = np.append(0, np.cumsum(self.duration))
        return weighted[number] - weighted[first], elapsed[number] - elapsed[first]

    def index(self, memory: int, forgetting: float = 1) -> Array:
        """The index of each run, or -1 where fewer than `memory` + 1 sojourns precede it."""
        if forgetting < 1:
            earlier = np.maximum(
                np.arange(len(self.state))[:, None] - np.arange(memory + 1, 0, -1), 0
            )
            index = index_after(self.state[earlier], self.duration[earlier], forgetting)
        else:  # the same, and quicker
            weighted, elapsed = self.totals(memory + 1)
            index = rounded_index(weighted, np.maximum(elapsed, 1))
        return np.where(self.depth > memory, index, -1)

    def steps(self) -> tuple[Array, Array]:
        """For each valid step: the number of its run, and the steps since that run began."""
        run = np.repeat(np.arange(len(self.state)), self.duration)
        return run, np.arange(len(run)) - (np.cumsum(self.duration) - self.duration)[run]


def rounded_index(weighted: Any, elapsed: Any) -> Any:
    """The duration-weighted mean state, to the nearest state with ties upward.

    `weighted` sums state x duration and `elapsed` the durations, as numbers or arrays. A tie is
    exact in floating point. The compiled loops call this very function. D'Amico, Petroni and
    Prattico (2015), indexed semi-Markov paper, equation (4).
    """
    return np.int64(weighted / elapsed + 0.5)


def faded_weight(duration: Any, since: Any, forgetting: float) -> Any:
    """A sojourn's weight when each of its steps fades by `forgetting` for every step since.

    `since` counts the steps from its end. D'Amico and Petroni (2012), the weighted index.
    """
    return forgetting**since * (1 - forgetting**duration) / (1 - forgetting)


def index_after(states: Array, durations: Array, forgetting: float) -> Array:
    """The index after each row of past sojourns, oldest first."""
    weights = durations
    if forgetting < 1:
        since = durations.sum(axis=1, keepdims=True) - np.cumsum(durations, axis=1)
        weights = faded_weight(durations, since, forgetting)
    return np.asarray(
        rounded_index((states * weights).sum(axis=1), np.maximum(weights.sum(axis=1), 1))
    )
