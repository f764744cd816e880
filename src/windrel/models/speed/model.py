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
from threadpoolctl import threadpool_limits

from windrel.core.arrays import Array, steps_until
from windrel.core.errors import NoModelError
from windrel.core.months import missing_months
from windrel.core.series import SECOND, microseconds, step_hours
from windrel.models import saving
from windrel.models.speed.features import LEADS, features, filled, reach

_FORMAT = "windrel speed model"
_FEWEST_ORIGINS = 200
_MOST_ORIGINS = 60_000
_COARSE = 0.2  # m/s between the values of a record
_FOLDS = 5
_PENALTIES = 10 ** np.arange(1, 5.1, 0.5)
_LEVELS, _RUNS = 8, 400  # classes of forecast, and the runs of errors kept for each
_SHARES = ndtr(np.linspace(-3.6, 3.6, 145))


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
        # Calms and rounding repeat one speed over many shares. It takes their middle score.
        speeds, group = np.unique(
            np.nanquantile(values, _SHARES, method="nearest"), return_inverse=True
        )
        if len(speeds) < 2:
            raise NoModelError("The speed model needs a speed that changes.")
        scores = ndtri(np.bincount(group, _SHARES) / np.bincount(group))
        # Halfway to the plain speed: normal scores alone stretch a short record's tails too far.
        scores = (scores + (speeds - np.nanmean(values)) / np.nanstd(values)) / 2
        # A short record has not seen the extremes, so the scale goes on past both of its ends.
        slope = (scores[-1] - scores[0]) / (speeds[-1] - speeds[0])
        speeds, scores = (
            np.append(speeds, 1.5 * speeds[-1]),
            np.append(scores, scores[-1] + 0.5 * speeds[-1] * slope),
        )
        if speeds[0] > 0:
            speeds, scores = np.append(0, speeds), np.append(scores[0] - speeds[0] * slope, scores)
        empty = np.empty(0)
        model = cls(step_h, seasons, speeds, scores, empty, empty, empty, empty)
        past, start = model.past(speed)
        with threadpool_limits(1):  # sums in a fixed order, whatever the number of cores
            now, x, s = features(past, at + start, hours_of(speed.index)[at], model.day, seasons)
            changes = sliding_window_view(past, LEADS)[at + start + 1] - now
            mean, fitted = _ridge(x, changes, 0)
            errors = changes - fitted
            spread, sizes = _ridge(s, np.abs(errors), 1)
        least = 0.3 * np.abs(errors).mean(axis=0) + 1e-6
        errors = errors / np.maximum(sizes, least)
        level = _level(now + fitted)
        kept = [
            _typical(errors[level == each] if (level == each).sum() >= _RUNS else errors)
            for each in range(_LEVELS)
        ]
        return replace(
            model,
            mean=mean.round(6),
            spread=spread.round(6),
            least_spread=least.astype(float),
            errors=np.rint(np.array(kept) * 100).astype(np.int16),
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
        return np.asarray(
            self.speeds[np.searchsorted((self.speeds[1:] + self.speeds[:-1]) / 2, speed)]
        )

    def past(self, speed: pd.Series) -> tuple[Array, int]:
        """The scores that the features read, and where the series starts among them."""
        return filled(self.score(speed), self.day), reach(self.day)

    def predict(self, past: Array, at: Array, hours: Array) -> tuple[Array, Array, Array]:
        """The mean and the spread of the scores over (origin, lead), and each origin's level."""
        now, x, s = features(past, at, hours, self.day, self.seasons)
        with threadpool_limits(1):
            mean = now + x @ self.mean.astype(np.float32)
            spread = s @ self.spread.astype(np.float32)
        return mean, np.maximum(spread, self.least_spread, dtype=np.float32) / 100, _level(mean)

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
            drawn = (
                mean + spread * self.errors[level, rng.integers(self.errors.shape[1], size=count)]
            )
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


def _level(mean: Array) -> Array:
    """The class of each forecast, by its mean score over the leads."""
    return np.asarray(np.digitize(mean.mean(axis=1), np.linspace(-0.9, 0.9, _LEVELS - 1)))


def _typical(errors: Array) -> Array:
    """A fixed number of runs whose every lead has the distribution that it has in all of them."""
    runs = errors[np.linspace(0, len(errors) - 1, _RUNS).astype(int)]
    quantiles = np.sort(errors, axis=0)[(2 * np.arange(_RUNS) + 1) * len(errors) // (2 * _RUNS)]
    return np.take_along_axis(
        quantiles, runs.argsort(axis=0, kind="stable").argsort(axis=0), axis=0
    ).clip(-300, 300)


def _ridge(x: Array, y: Array, free: int) -> tuple[Array, Array]:
    """Coefficients over (column, lead), and each row's prediction from the other folds.

    The first `free` columns are not penalised. Each lead takes the penalty that predicts best.
    """
    folds = [slice(*ends) for ends in pairwise(np.linspace(0, len(x), _FOLDS + 1).astype(int))]
    # Summed in short pieces, single precision's rounding stays far below the least penalty.
    pieces = (np.array_split(x[fold], len(x[fold]) // 500 + 1) for fold in folds)
    squares = np.array([sum((rows.T @ rows).astype(float) for rows in fold) for fold in pieces])
    products = np.array([x[fold].T @ y[fold] for fold in folds], float)
    weight = np.diag(np.where(np.arange(x.shape[1]) < free, 1e-3, 1))
    square = squares.sum(axis=0)
    product = products.sum(axis=0)
    trials = np.array(
        [
            np.linalg.solve(square - squares + penalty * weight, product - products)
            for penalty in _PENALTIES
        ]
    )
    best = (trials * (squares @ trials - 2 * products)).sum(axis=(1, 2)).argmin(axis=0)
    chosen = np.take_along_axis(trials, best[None, None, None], axis=0)[0].astype(np.float32)
    whole = {
        each: np.linalg.solve(square + _PENALTIES[each] * weight, product) for each in set(best)
    }
    coefficients = np.column_stack([whole[each][:, lead] for lead, each in enumerate(best)])
    return coefficients, np.vstack([x[fold] @ own for fold, own in zip(folds, chosen, strict=True)])
