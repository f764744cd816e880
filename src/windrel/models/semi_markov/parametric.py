"""Parametric laws of a sojourn's duration d = 1, 2, ..., fitted by censored maximum likelihood.

The laws are written as in smmR, after Barbu and Limnios (2008).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import betainc, expit, gammaln, log_softmax, logsumexp, pdtrc, xlogy

from windrel.core.arrays import Array, tally

_FEWEST = 10  # sojourns with one next state, for a law of their own; the rarer ones share one
_MOST_ROWS = 5_000
_REMAINDER = np.log(1e-12)


class Family(NamedTuple):
    """`named` gives the usual parameters from free ones in `bounds`, and `start` these from a mean.

    `logs(d, *parameters)` gives log P(D = d), and log P(D > the last d).
    """

    named: Callable[..., tuple[Array, ...]]
    start: Callable[[float], list[float]]
    logs: Callable[..., tuple[Array, Array]]
    bounds: tuple[tuple[float, float], ...] = ((-12, 12),)


def _weibull(d: Array, q: Array, beta: Array) -> tuple[Array, Array]:
    before = np.log(q) * (d - 1) ** beta
    after = np.log(q) * d**beta
    return before + np.log(-np.expm1(after - before)), after[:, -1:]


def _negative_binomial(d: Array, size: Array, mean: Array) -> tuple[Array, Array]:
    p = mean / (size + mean)
    ways = gammaln(d - 1 + size) - gammaln(size) - gammaln(d)
    return ways + size * np.log1p(-p) + (d - 1) * np.log(p), np.log(betainc(d[-1], size, p))


FAMILIES = {
    # P(D = d) = p (1 - p)^(d - 1)
    "geometric": Family(
        lambda a: (expit(-a),),
        lambda mean: [np.log(mean)],
        lambda d, p: (np.log(p) + (d - 1) * np.log1p(-p), d[-1] * np.log1p(-p)),
    ),
    # D - 1 is Poisson with the mean lambda
    "poisson": Family(
        lambda a: (np.exp(a),),
        lambda mean: [np.log(mean)],
        lambda d, mean: (xlogy(d - 1, mean) - mean - gammaln(d), np.log(pdtrc(d[-1] - 1, mean))),
    ),
    # P(D > d) = q^(d^beta)
    "weibull": Family(
        lambda a, b: (expit(a), np.exp(b)),
        lambda mean: [np.log(mean), 0],
        _weibull,
        ((-12, 25), (-2.5, 2)),
    ),
    # D - 1 is negative binomial with a size and a mean
    "negative_binomial": Family(
        lambda a, b: (np.exp(b), np.exp(a)),
        lambda mean: [np.log(mean), 0],
        _negative_binomial,
        ((-12, 12), (-5, 9)),
    ),
}


def fit_parametric(
    durations: Array, following: Array, size: int, name: str, least_rows: int
) -> tuple[Array, int, Array]:
    """One context's hazards, its number of free parameters, and those for each next state.

    A sojourn that ends in state j after d steps has the likelihood p_j f_j(d). One that a gap cuts
    after d steps has the sum over j of p_j P_j(D >= d).
    """
    family = FAMILIES[name]
    ended = following >= 0
    targets, target, seen = np.unique(following[ended], return_inverse=True, return_counts=True)
    shared = np.unique(np.where(seen < _FEWEST, -1, targets), return_inverse=True)[1]
    rows = int(durations.max()) + 50
    groups = shared.max() + 1
    exits = tally((len(targets), rows), target, durations[ended] - 1)
    cut = np.bincount(durations[~ended] - 1, minlength=rows)

    def named(free: Array) -> list[Array]:
        return [
            each[shared, None] for each in family.named(*free[len(targets) :].reshape(groups, -1).T)
        ]

    def logs(free: Array, rows: int) -> tuple[Array, Array]:
        """log q[j, d - 1], and log P(D >= d) over all next states."""
        with np.errstate(divide="ignore"):  # a tail that is too small to hold
            mass, tail = family.logs(np.arange(1.0, rows + 1), *named(free))
            q = np.hstack([mass, tail]) + log_softmax(free[: len(targets)])[:, None]
            return q[:, :-1], np.logaddexp.accumulate(logsumexp(q, axis=0)[::-1])[:0:-1]

    def loss(free: Array) -> float:
        q, lasts = logs(free, rows)
        return float(-(q * exits).sum() - (lasts * cut).sum()) / len(durations)

    means = np.bincount(shared[target], durations[ended] - 0.99) / np.bincount(shared[target])
    start = np.append(np.log(seen), [family.start(mean) for mean in means])
    bounds = [(None, None)] * len(targets) + list(family.bounds) * groups
    best = minimize(
        loss, start, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-12, "gtol": 1e-7}
    ).x
    q, lasts = logs(best, max(_MOST_ROWS, rows, least_rows))
    rows_needed = max(int((lasts > _REMAINDER).sum()), int(durations.max()), least_rows)
    hazard = np.zeros((rows_needed, size))
    parameters = np.full((size, 2), np.nan)
    # Never quite 0 or 1, so that whatever the record holds stays possible.
    hazard[:, targets] = np.exp(np.maximum(q - lasts, -700))[:, :rows_needed].T * (1 - 1e-14)
    parameters[targets, : len(family.bounds)] = np.hstack(named(best))
    return hazard, len(best) - 1, parameters
