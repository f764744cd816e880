"""The linear algebra of a generator."""

import numpy as np
from scipy.linalg import expm

from windrel.core.arrays import Array
from windrel.core.errors import InputError


def hours_to_leave(rates: Array, exits: Array) -> Array:
    """Mean hours until one of the `exits` is taken, from states with these rates among them.

    States are eliminated without a subtraction, so the diagonal is never read.
    """
    rates, exits, hours, total = (
        rates.copy(),
        exits.copy(),
        np.ones(len(exits)),
        np.zeros(len(exits)),
    )
    for last in range(len(exits) - 1, -1, -1):
        total[last] = rates[last, :last].sum() + exits[last]
        through = rates[:last, last] / total[last]
        rates[:last, :last] += np.outer(through, rates[last, :last])
        exits[:last] += through * exits[last]
        hours[:last] += through * hours[last]
    for state in range(len(exits)):
        hours[state] = (hours[state] + rates[state, :state] @ hours[:state]) / total[state]
    return hours


def check_generator(rates: Array) -> None:
    if not rates.size or not np.isfinite(rates).all():
        raise InputError("The generator must be finite, but for whole NaN rows of unknown states.")
    if (rates[~np.eye(len(rates), dtype=bool)] < 0).any():
        raise InputError("The generator has a negative rate off its diagonal.")
    excess = np.abs(rates.sum(axis=1)) - 1e-8 * np.abs(rates).sum(axis=1)
    if (excess > 0).any():
        raise InputError(
            f"Each row of a generator must sum to 0, but one sums to "
            f"{rates[excess.argmax()].sum():g}. Set each diagonal entry to minus its row's rates."
        )


def propagate(rates: Array, columns: Array, times: Array) -> Array:
    """exp(rates t) @ columns, over (state, time, column)."""
    size = len(rates)
    count = len(times)
    step = (times[-1] - times[0]) / max(count - 1, 1)
    if step <= 0 or np.abs(times - times[0] - step * np.arange(count)).max() > 1e-13 * times[-1]:
        return np.asarray(np.maximum(expm(rates * times[:, None, None]), 0) @ columns).swapaxes(
            0, 1
        )
    # On an even grid each product doubles the times that are known.
    known = np.maximum(expm(rates * times[0]), 0) @ columns if times[0] else columns
    power = np.maximum(expm(rates * step), 0)
    wanted = count * columns.shape[1]
    while known.shape[1] < wanted:
        known = np.hstack([known, power @ known[:, : wanted - known.shape[1]]])
        power = power @ power
    return np.asarray(known.reshape(size, count, -1))
