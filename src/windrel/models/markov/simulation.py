"""Paths of a Markov chain, on the same random streams as the other models'."""

from typing import Any

import numpy as np

from windrel.core.arrays import Array
from windrel.models.drawing import random_key
from windrel.models.simulation.compiled import compiled
from windrel.models.simulation.streams import new_streams, next_uniform, start_stream


def paths(transition: Array, initial: Array, steps: int, count: int, seed: int) -> Array:
    """States over (path, step), from the law `initial` on."""
    laws = np.cumsum(np.vstack([transition, initial]), axis=1)
    states = np.empty((count, steps), np.int8)
    _draw(states, laws / laws[:, -1:], random_key(seed), new_streams())
    return states


@compiled
def _draw(states: Array, cumulative: Array, key: Any, streams: Array) -> None:
    for path in range(len(states)):
        start_stream(streams, 0, key, path)
        law = len(cumulative) - 1
        for step in range(states.shape[1]):
            uniform = next_uniform(streams, 0)
            state = 0
            while uniform >= cumulative[law, state]:
                state += 1
            states[path, step] = law = state
