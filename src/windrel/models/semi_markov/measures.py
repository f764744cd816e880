"""Interval reliability and rewards: from the exact layers of a chain, or from simulated paths."""

from collections.abc import Sequence

import numpy as np

from windrel.core.arrays import Array, ratio
from windrel.models.semi_markov.solver import Layer, carried


def interval_from_layers(layers: Sequence[Layer], working: Array, length: int) -> Array:
    """Column k holds the chance of being here after working through the k steps before."""

    def step(weights: Array, state: Array) -> Array:
        return np.column_stack([weights[:, 0], weights[:, :-1] * working[state, None]])

    carry = carried(layers, np.arange(length + 1) == 0, step)
    return np.array([weights[working[layer.state], -1].sum() for layer, weights in carry][length:])


def interval_from_paths(paths: Array, working: Array, length: int) -> Array:
    """How many of the paths work at each lead and at the `length` steps after it."""
    stopped = np.pad(np.cumsum(~working[paths], axis=1, dtype=np.int32), ((0, 0), (1, 0)))
    return np.asarray((stopped[:, length + 1 :] == stopped[:, : -length - 1]).sum(axis=0))


def moments_from_layers(layers: Sequence[Layer], earned: Array) -> Array:
    """The first two moments of the sum of `earned[state]` over the steps before each lead."""

    def step(weights: Array, state: Array) -> Array:
        chance, first, second = weights.T
        gain = earned[state]
        return np.column_stack(
            [chance, first + gain * chance, second + gain * (2 * first + gain * chance)]
        )

    return np.array(
        [weights[:, 1:].sum(axis=0) for _, weights in carried(layers, np.array([1, 0, 0]), step)]
    ).T


def powers_from_paths(paths: Array, earned: Array) -> Array:
    """The sums over the paths of the first four powers of that sum."""
    total = np.cumsum(earned[paths], axis=1) - earned[paths]
    return np.array([(total**power).sum(axis=0) for power in (1, 2, 3, 4)])


def reward_errors(moments: Array, paths: int) -> tuple[Array, Array]:
    """The standard errors of the mean and of the standard deviation, from four raw moments."""
    one, two, three, four = moments
    variance = np.maximum(two - one**2, 0)
    excess = np.maximum(four - 4 * three * one + 6 * two * one**2 - 3 * one**4 - variance**2, 0)
    return np.sqrt(variance / (paths - 1)), np.sqrt(
        np.nan_to_num(ratio(excess, 4 * variance * paths))
    )
