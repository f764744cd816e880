"""Small array helpers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Array:
    """Divide, giving NaN where the denominator is 0."""
    top, bottom = np.broadcast_arrays(np.asarray(numerator, float), np.asarray(denominator, float))
    result: Array = np.divide(top, bottom, out=np.full(top.shape, np.nan), where=bottom != 0)
    return result


def by_rows(matrix: Array) -> Array:
    """Scale the last axis to sum to 1; an empty row becomes NaN."""
    return ratio(matrix, matrix.sum(axis=-1, keepdims=True))


def tally(shape: tuple[int, ...], *indices: Array, weights: Array | None = None) -> Array:
    """Count how often each combination of indices occurs."""
    flat = np.ravel_multi_index(indices, shape)
    return np.bincount(flat, weights, minlength=int(np.prod(shape))).reshape(shape)


def runs(values: Array) -> tuple[Array, Array]:
    """Start and length of every maximal run of one value."""
    change = np.ones(len(values), bool)
    change[1:] = values[1:] != values[:-1]
    starts = np.flatnonzero(change)
    return starts, np.diff(starts, append=len(values))


def stretches(mask: Array) -> tuple[Array, Array]:
    """Start and length of every maximal run of True."""
    starts, lengths = runs(mask)
    return starts[mask[starts]], lengths[mask[starts]]


def run_lengths(mask: Array) -> Array:
    """At each True the length of its run, and elsewhere 0."""
    _, lengths = runs(mask)
    return np.asarray(np.repeat(lengths, lengths) * mask)


def steps_until(mask: Array) -> Array:
    """Steps from each position to the next True, itself included; the end counts as one."""
    ends = np.append(np.flatnonzero(mask), len(mask))
    following: Array = np.repeat(ends, np.diff(ends, prepend=-1))[:-1]
    following -= np.arange(len(mask))
    return following


def bisected(too_high: Callable[[float], bool], low: float, high: float, rounds: int = 10) -> float:
    """Where a test that fails at `low` begins to pass, for a step function such as a count."""
    for _ in range(rounds):
        middle = (low + high) / 2
        low, high = (low, middle) if too_high(middle) else (middle, high)
    return (low + high) / 2


def latched(on: Array, off: Array) -> Array:
    """True from each `on` until the next `off`, and False before the first of either."""
    last = np.maximum.accumulate(np.where(on | off, np.arange(len(on)), 0))
    is_on: Array = on[last]
    return is_on


def denser_at_first(length: int, count: int, power: float = 2) -> Array:
    """At most `count` positions along a curve, closest together at its start, where it bends."""
    return np.unique(np.rint(np.linspace(0, 1, count) ** power * (length - 1)).astype(int))


def time_grid(horizon_h: float, step_h: float) -> Array:
    """Hours from 0 in these steps, with the horizon itself as the last."""
    times = np.arange(int(horizon_h / step_h + 1e-9) + 1) * step_h
    return np.union1d(times.round(12), [round(horizon_h, 12)])
