"""Penalised logistic regression whose coefficients vary smoothly with the state."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import cho_solve
from scipy.linalg.lapack import dpotrf, dtrtri
from scipy.special import expit

from windrel.core.arrays import Array

_RANK = 6
_ROUNDS = 8
_PRIOR_VARIANCE = 0.05


def state_basis(size: int) -> Array:
    """B such that B B' is the prior covariance of one coefficient across `size` states.

    Half of it is common to all states and the rest fades with their distance.
    """
    place = np.linspace(0, 1, size)
    distance = np.abs(place[:, None] - place)
    values, vectors = np.linalg.eigh(0.5 + 0.5 * np.exp(-((distance / 0.35) ** 1.5)))
    basis: Array = (vectors * np.sqrt(np.maximum(values, 0)))[:, -_RANK:]
    return basis


def fit_logistic(
    features: Sequence[Array], outcomes: Sequence[Array], offset: Array, group: Array
) -> tuple[Array, float]:
    """Coefficients over (state, feature) of logit P(outcome) = offset[state] + features @ beta.

    The lists have one entry per state. The coefficients of each `group` of features share a normal
    prior around 0, whose variance is chosen by marginal likelihood (MacKay's update). A group that
    the data do not support is thereby shrunk away, and the model falls back on its offset.
    Also gives the number of things fitted: the effective number of coefficients that the shrinking
    leaves, and the groups' variances, which were chosen on the same data.
    """
    basis = state_basis(len(features))
    rank = basis.shape[1]
    width = len(group)
    member = np.tile(group, rank)
    variance = np.full(group.max() + 1, _PRIOR_VARIANCE)
    theta = np.zeros(rank * width)

    def predictors(theta: Array) -> list[Array]:
        beta = (basis @ theta.reshape(rank, width)).astype(np.float32)
        return [x @ b + o for x, b, o in zip(features, beta, offset, strict=True)]

    def misfit(eta: list[Array]) -> float:
        return float(
            sum(np.logaddexp(0, e).sum() - e @ y for e, y in zip(eta, outcomes, strict=True))
        )

    def penalty(theta: Array) -> float:
        return float(0.5 * (theta**2 / variance[member]).sum())

    eta = predictors(theta)
    current = misfit(eta)
    for round_number in range(_ROUNDS):
        gradient, curvature = _derivatives(features, outcomes, eta)
        hessian = np.einsum("sa,sb,sij->aibj", basis, basis, curvature, optimize=True)
        hessian = hessian.reshape(len(theta), len(theta))
        target = hessian @ theta + (basis.T @ gradient).ravel()
        for _ in range(3 if 0 < round_number < _ROUNDS - 2 else 0):
            variance = _reestimated(variance, member, hessian, target)
        factor = _factor(variance[member], hessian)
        step = cho_solve((factor, True), target) - theta
        for _ in range(10):
            trial = predictors(theta + step)
            if (tried := misfit(trial)) + penalty(theta + step) <= current + penalty(theta):
                theta = theta + step
                eta = trial
                current = tried
                break
            step /= 2
    effective = float(_freedom(variance[member], hessian)[0].sum())
    return basis @ theta.reshape(rank, width), effective + len(variance)


def _derivatives(
    features: Sequence[Array], outcomes: Sequence[Array], eta: Sequence[Array]
) -> tuple[Array, Array]:
    gradient = []
    curvature = []
    for x, y, predictor in zip(features, outcomes, eta, strict=True):
        chance = expit(predictor)
        scaled = x * np.sqrt(chance * (1 - chance)).astype(np.float32)[:, None]
        gradient.append((y - chance).astype(np.float32) @ x)
        square = (scaled.T @ scaled).astype(float)
        # Single precision is twice as fast; the nudge keeps its rounding from breaking Cholesky.
        curvature.append(square + 1e-5 * np.diag(square.diagonal()))
    return np.array(gradient, float), np.array(curvature)


def _factor(prior: Array, hessian: Array) -> Array:
    """The lower Cholesky factor of the posterior precision."""
    precision = hessian.T.copy("F")  # in LAPACK's order, so that nothing is copied again
    precision[np.diag_indices(len(prior))] += 1 / prior
    factor, failed = dpotrf(precision, lower=True, clean=True, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("The posterior precision is not positive definite.")
    return np.asarray(factor)


def _freedom(prior: Array, hessian: Array) -> tuple[Array, Array]:
    """How far the data decide each coefficient, and a root of the posterior covariance."""
    inverse, _ = dtrtri(_factor(prior, hessian), lower=True, overwrite_c=True)
    return 1 - np.einsum("ij,ij->j", inverse, inverse) / prior, inverse


def _reestimated(variance: Array, member: Array, hessian: Array, target: Array) -> Array:
    free, inverse = _freedom(variance[member], hessian)
    theta = inverse.T @ (inverse @ target)
    freedom = np.bincount(member, free)
    updated: Array = np.clip(np.bincount(member, theta**2) / np.maximum(freedom, 1e-9), 1e-7, 4.0)
    return updated
