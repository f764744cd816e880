"""What the simulations of all models share."""

import numpy as np

from windrel.core import limits
from windrel.core.arrays import Array
from windrel.core.errors import InputError, whole_number
from windrel.models.support import reachable


def random_key(seed: int) -> np.uint64:
    sequence = np.random.SeedSequence(whole_number("seed", seed, 0, 2**64 - 1))
    return np.uint64(sequence.generate_state(1, np.uint64)[0])


def checked_size(steps: int, trajectories: int) -> tuple[int, int]:
    steps = whole_number("steps", steps, 1, limits.SIMULATED_STEPS)
    trajectories = whole_number("trajectories", trajectories, 1, limits.SIMULATED_STEPS)
    if steps * trajectories > limits.SIMULATED_STEPS:
        raise InputError(
            f"steps x trajectories is past the limit of {limits.SIMULATED_STEPS:,}. "
            "Simulate in parts, with different seeds."
        )
    return steps, trajectories


def state_when_new(links: Array, working: Array) -> int | None:
    """For a system that may never come back: the working state that leads to most others.

    Such a system has no typical past to start from. For any other this is None.
    """
    reach = reachable(links)
    if reach.all():
        return None
    return int(np.argmax(reach.sum(axis=1) + len(working) * working))
