"""The linear algebra of a generator."""

import numpy as np
from scipy.linalg import expm

from windrel.core.arrays import Array
from windrel.core.errors import InputError
from windrel.core.threads import one_thread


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


@one_thread()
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


def stationary_law(rates: Array) -> Array:
    """The law pi with pi Q = 0, for states that all lead to each other.

    States are eliminated one by one without any subtraction, so that tiny rates keep their
    precision (Grassmann, Taksar and Heyman, 1985).
    """
    rates = rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    weight = np.ones(len(rates))
    for state in range(1, len(rates)):
        weight[state] = weight[:state] @ rates[:state, state]
    return np.asarray(weight / weight.sum())


def reward_moments(rates: Array, earned: Array, times: Array) -> tuple[Array, Array]:
    """The mean and the standard deviation of what has been `earned`, over (state, time)."""
    # From 0 to 1, since the exponentials are kept from going negative and must not overflow.
    least = earned.min()
    scale = np.ptp(earned) or 1
    size = len(earned)
    block = np.kron(np.eye(3), rates) + np.kron(np.eye(3, k=1), np.diag(earned - least) / scale)
    moments = propagate(block, np.repeat(np.eye(3)[:, 1:], size, axis=0), times)[:size]
    first, half_second = np.moveaxis(moments, -1, 0)
    return first * scale + least * times, np.sqrt(np.maximum(2 * half_second - first**2, 0)) * scale
