"""The model `speed`: a probabilistic forecast of the wind speed, as whole paths.

Speeds become scores with a nearly normal law. A ridge regression for each of the next 24 steps
gives the mean of the score, and a second its spread. A path adds to these a whole run of 24
standardised errors that the regressions made on the record, after a like forecast and on data
that they had not seen. Longer paths go on in the same way from their own ends.
"""

from dataclasses import dataclass, fields, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from windrel.core.arrays import Array, steps_until
from windrel.core.errors import NoModelError
from windrel.core.months import missing_months
from windrel.core.series import SECOND, microseconds, step_hours
from windrel.core.threads import one_thread
from windrel.models import saving
from windrel.models.speed.features import LEADS, features, filled, reach

_FORMAT = "windrel speed model"
_FEWEST_ORIGINS = 200  # an origin is a moment from which a forecast starts
_MOST_ORIGINS = 60_000
_COARSE = 0.2  # m/s between the values of a record
_FOLDS = 5
_PENALTIES = 10 ** np.arange(1, 5.1, 0.5)
_LEVELS = 8  # classes of forecast, from light wind to strong
_RUNS = 400  # of errors, typical for each level
_LEAST_SPREAD = 0.3  # of the mean error, since the spread's regression could fall below zero
_SHARES = ndtr(np.linspace(-3.6, 3.6, 145))  # at which the record's quantiles are taken


@dataclass(frozen=True)
class SpeedModel:
    """`speeds` in m/s have the `scores`. `errors` is over (level, run, lead), in hundredths."""

    step_h: float
    seasons: bool
    speeds: Array
    scores: Array
    mean: Array
    spread: Array
    least_spread: Array
    errors: Array

    @property
    def day(self) -> int:
        return max(round(24 / self.step_h), 1)

    @classmethod
    def fit(cls, speed: pd.Series) -> "SpeedModel":
        """Fit to a regular series in m/s. The penalties are chosen over five consecutive folds."""
        values = speed.to_numpy()
        step_h = step_hours(speed)
        at = np.flatnonzero(steps_until(np.isnan(values)) > LEADS)
        if len(at) < _FEWEST_ORIGINS:
            raise NoModelError(
                f"The speed model needs {_FEWEST_ORIGINS} moments that {LEADS} valid steps follow."
            )
        at = np.sort(np.random.default_rng(0).permutation(at)[:_MOST_ORIGINS])
        seasons = not missing_months(speed)
        speeds, scores = _scale_of_scores(values)
        empty = np.empty(0)
        model = cls(step_h, seasons, speeds, scores, empty, empty, empty, empty)
        past, start = model.past(speed)
        with one_thread():
            hours = hours_of(speed.index)[at]
            now, for_mean, for_spread = features(past, at + start, hours, model.day, seasons)
            changes = sliding_window_view(past, LEADS)[at + start + 1] - now
            mean, predicted = _ridge(for_mean, changes, unpenalised=0)
            errors = changes - predicted
            spread, sizes = _ridge(for_spread, np.abs(errors), unpenalised=1)
        least = _LEAST_SPREAD * np.abs(errors).mean(axis=0) + 1e-6
        errors = errors / np.maximum(sizes, least)
        levels = _level(now + predicted)
        typical = []
        for level in range(_LEVELS):
            at_level = errors[levels == level]
            typical.append(_typical(at_level if len(at_level) >= _RUNS else errors))
        return replace(
            model,
            mean=mean.round(6),
            spread=spread.round(6),
            least_spread=least.astype(float),
            errors=np.rint(np.array(typical) * 100).astype(np.int16),
        )

    def score(self, speed: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(speed), self.speeds, self.scores))

    def speed(self, score: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(score), self.scores, self.speeds))

    def as_recorded(self, speed: Array) -> Array:
        """A coarsely rounded record gets the nearest speeds that it could hold itself.

        Bands come from unrounded speeds: rounded ends would take in more than the band's share.
        """
        if np.median(np.diff(self.speeds)) < _COARSE or len(self.speeds) >= len(_SHARES) / 2:
            return speed
        midpoints = (self.speeds[1:] + self.speeds[:-1]) / 2
        return np.asarray(self.speeds[np.searchsorted(midpoints, speed)])

    def past(self, speed: pd.Series) -> tuple[Array, int]:
        """The scores that the features read, and where the series starts among them."""
        return filled(self.score(speed), self.day), reach(self.day)

    def predict(self, past: Array, at: Array, hours: Array) -> tuple[Array, Array, Array]:
        """The mean and the spread of the scores over (origin, lead), and each origin's level."""
        now, for_mean, for_spread = features(past, at, hours, self.day, self.seasons)
        with one_thread():
            mean = now + for_mean @ self.mean.astype(np.float32)
            spread = for_spread @ self.spread.astype(np.float32)
        spread = np.maximum(spread, self.least_spread, dtype=np.float32)
        return mean, spread / 100, _level(mean)  # as the errors are in hundredths

    def paths(self, recent: pd.Series, count: int, steps: int, seed: int) -> Array:
        """Unrounded speeds in m/s over (path, step), whose first step is the last of `recent`."""
        rng = np.random.default_rng(seed)
        past = self.past(recent)[0][-reach(self.day) - 1 :]
        scores = np.empty((len(past) + steps + LEADS, count), np.float32)
        scores[: len(past)] = past[:, None]
        hour = hours_of(recent.index[-1:])
        for done in range(0, steps - 1, LEADS):
            at = len(past) - 1 + done
            mean, spread, level = self.predict(scores, np.array([at]), hour + done * self.step_h)
            runs = rng.integers(self.errors.shape[1], size=count)
            drawn = mean + spread * self.errors[level, runs]
            scores[at + 1 : at + 1 + LEADS] = drawn.T.clip(self.scores[0], self.scores[-1])
        paths = self.speed(scores[len(past) - 1 :][:steps].T)
        paths[:, 0] = recent.iloc[-1]
        return paths

    def save(self, path: str | Path) -> None:
        saving.save(path, _FORMAT, vars(self))

    @classmethod
    def load(cls, path: str | Path) -> "SpeedModel":
        return saving.load(path, _FORMAT, lambda saved: cls(*(saved[f.name] for f in fields(cls))))


def hours_of(times: pd.DatetimeIndex) -> Array:
    return microseconds(times) / (3_600 * SECOND)


def _scale_of_scores(values: Array) -> tuple[Array, Array]:
    """Rising speeds, and the nearly normal score of each."""
    quantiles = np.nanquantile(values, _SHARES, method="nearest")
    # Calms and rounding repeat one speed over many shares. It takes their middle score.
    speeds, group = np.unique(quantiles, return_inverse=True)
    if len(speeds) < 2:
        raise NoModelError("The speed model needs a speed that changes.")
    normal = ndtri(np.bincount(group, _SHARES) / np.bincount(group))
    # Halfway to the plain speed: normal scores alone stretch a short record's tails too far.
    standardised = (speeds - np.nanmean(values)) / np.nanstd(values)
    scores = (normal + standardised) / 2
    # A short record has not seen the extremes, so the scale goes on past both of its ends.
    slope = (scores[-1] - scores[0]) / (speeds[-1] - speeds[0])
    scores = np.append(scores, scores[-1] + 0.5 * speeds[-1] * slope)
    speeds = np.append(speeds, 1.5 * speeds[-1])
    if speeds[0] > 0:
        scores = np.append(scores[0] - speeds[0] * slope, scores)
        speeds = np.append(0, speeds)
    return speeds, scores


def _level(mean: Array) -> Array:
    """The class of each forecast, by its mean score over the leads."""
    return np.asarray(np.digitize(mean.mean(axis=1), np.linspace(-0.9, 0.9, _LEVELS - 1)))


def _typical(errors: Array) -> Array:
    """A fixed number of runs whose every lead has the distribution that it has in all of them."""
    runs = errors[np.linspace(0, len(errors) - 1, _RUNS).astype(int)]
    middles = (2 * np.arange(_RUNS) + 1) * len(errors) // (2 * _RUNS)
    quantiles = np.sort(errors, axis=0)[middles]
    ranks = runs.argsort(axis=0, kind="stable").argsort(axis=0)
    typical = np.take_along_axis(quantiles, ranks, axis=0)
    return typical.clip(-300, 300)  # so that their hundredths fit in 16 bits


def _ridge(x: Array, y: Array, unpenalised: int) -> tuple[Array, Array]:
    """Coefficients over (column, lead), and each row's prediction from the other folds.

    They solve (X'X + penalty I) b = X'y, with hardly any penalty on the first `unpenalised`
    columns. Each lead takes the penalty that predicts the left-out folds best.
    """
    ends = np.linspace(0, len(x), _FOLDS + 1).astype(int)
    folds = [slice(start, stop) for start, stop in pairwise(ends)]
    xx_of_fold = np.array([_gram(x[fold]) for fold in folds])
    xy_of_fold = np.array([x[fold].T @ y[fold] for fold in folds], float)
    xx = xx_of_fold.sum(axis=0)
    xy = xy_of_fold.sum(axis=0)
    identity = np.diag(np.where(np.arange(x.shape[1]) < unpenalised, 1e-3, 1))

    # Over (penalty, fold left out, column, lead).
    trials = np.array(
        [np.linalg.solve(xx - xx_of_fold + p * identity, xy - xy_of_fold) for p in _PENALTIES]
    )
    # The squared error on the fold, less the constant y'y.
    misfit = (trials * (xx_of_fold @ trials - 2 * xy_of_fold)).sum(axis=(1, 2))
    best = misfit.argmin(axis=0)

    on_all = {i: np.linalg.solve(xx + _PENALTIES[i] * identity, xy) for i in set(best)}
    coefficients = np.column_stack([on_all[i][:, lead] for lead, i in enumerate(best)])
    without_fold = np.take_along_axis(trials, best[None, None, None], axis=0)[0].astype(np.float32)
    predictions = [x[fold] @ b for fold, b in zip(folds, without_fold, strict=True)]
    return coefficients, np.vstack(predictions)


def _gram(x: Array) -> Array:
    """X'X. Summed in short pieces, single precision's rounding stays far below any penalty."""
    pieces = np.array_split(x, len(x) // 500 + 1)
    return np.asarray(sum((rows.T @ rows).astype(float) for rows in pieces))
