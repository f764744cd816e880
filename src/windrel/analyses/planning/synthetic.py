"""Synthetic wind speeds: simulated states, filled in with the record's own speeds."""

from itertools import product

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.autocorrelation import Autocorrelation
from windrel.core.states import StateSpace
from windrel.models.semi_markov.years import calendar_from, like_record
from windrel.models.semi_markov_model import SemiMarkovModel, process_of
from windrel.models.simulation.compiled import compiled
from windrel.stats.status import UNKNOWN, status_of_states

_SCALES = (0.7, 2, 6, 18)  # the smoothings that are tried, in steps
_ROUGHNESS = (0.01, 0.05, 0.2, 0.6)  # and the sizes of noise, in m/s
_TUNING_STEPS = 60_000
_TUNING_LAGS = [1, 1, 2, 3, 6, 12, 24]  # the first twice, since it sets the size of ramps
_COMPARED_PATHS = 8
_QUANTILES = np.array([0.1, 1, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99, 99.9])


def _decayed(values: Array, scale: float) -> Array:
    """The running mean whose weights fade over `scale` steps, starting from the first value."""
    means = np.array(values, float)
    _decay(means, np.exp(-1 / scale))
    return means


@compiled
def _decay(values: Array, keep: float) -> None:
    """scipy.signal has this filter, but importing it takes longer than all that is done here."""
    for step in range(1, len(values)):
        values[step] = keep * values[step - 1] + (1 - keep) * values[step]


class SpeedSampler:
    """Gives each step of a path a speed from the record's speeds in the same state.

    Independent draws would make the series far more jagged than wind is. So the steps of a state
    are ranked by the smoothed path around them plus some slow noise, and take the record's speeds
    in that order. The smoothing and the noise are those that best restore the record's own
    autocorrelation from its states.

    With restart speeds, a stop begins only below cut-in and ends only above the restart speed. So
    the first step of a stop or a run draws from the record's own such first steps.
    """

    def __init__(self, record: pd.Series, space: StateSpace) -> None:
        self.space = space
        values = record.dropna().to_numpy()
        states = space.encode(record)[record.notna()]
        by_state = [values[states == state] for state in range(len(space))]
        self.levels = np.array([speeds.mean() if speeds.size else 0 for speeds in by_state])
        group = self._groups(space.encode(record))[record.notna()]
        self.pools = []
        for number in range(2 * len(space) if space.restarts else len(space)):
            pool = values[group == number]
            if pool.size == 0:
                pool = by_state[number % len(space)]
            self.pools.append(np.sort(pool))
        self.shape = self._best_shape(values[:_TUNING_STEPS], states[:_TUNING_STEPS])

    def _best_shape(self, values: Array, states: Array) -> tuple[float, float]:
        """The smoothing and the noise with which 1 - autocorrelation is nearest the record's."""
        correlate = Autocorrelation(np.ones(len(values), bool), max(_TUNING_LAGS))
        observed = 1 - correlate(values)[_TUNING_LAGS]

        def misfit(shape: tuple[float, float]) -> float:
            speeds = self._speeds(states, np.random.default_rng(0), *shape)
            simulated = 1 - correlate(speeds)[_TUNING_LAGS]
            return float(np.nansum(((simulated - observed) / np.maximum(observed, 1e-6)) ** 2))

        return min(product(_SCALES, _ROUGHNESS), key=misfit)

    def __call__(self, path: Array, rng: np.random.Generator) -> Array:
        return self._speeds(path, rng, *self.shape)

    def _groups(self, path: Array) -> Array:
        """Each step's pool: its state, plus the number of states where the status changes."""
        if not self.space.restarts:
            return path
        status = status_of_states(self.space)[path]
        changes = np.append(False, (status[1:] != status[:-1]) & (status[:-1] != UNKNOWN))
        return np.asarray(path + len(self.space) * changes)

    def _speeds(
        self, path: Array, rng: np.random.Generator, scale: float, roughness: float
    ) -> Array:
        level = self.levels[path]
        noise = _decayed(np.append(0, rng.standard_normal(len(path))), scale)[1:]
        guide = _decayed(level, scale) + _decayed(level[::-1], scale)[::-1]
        guide += roughness * np.sqrt(2 * scale) * noise
        speeds = np.empty(len(path))
        group = self._groups(path)
        for number, pool in enumerate(self.pools):
            steps = np.flatnonzero(group == number)
            drawn = np.sort(rng.integers(len(pool) or 1, size=len(steps)))
            speeds[steps[np.argsort(guide[steps])]] = pool[drawn]
        return speeds


def synthetic_series(
    record: pd.Series, model: SemiMarkovModel, start: pd.Timestamp, steps: int, seed: int
) -> pd.Series:
    assert model.space is not None
    path = model.simulate(steps, seed=seed, start=start)[0]
    speeds = SpeedSampler(record, model.space)(path, np.random.default_rng(seed))
    return pd.Series(speeds, calendar_from(start, steps, model.step_h), name="speed")


def fidelity_table(
    record: pd.Series, model: SemiMarkovModel, sampler: SpeedSampler, seed: int
) -> pd.DataFrame:
    """The record's distribution, cycles and autocorrelation beside those of synthetic speeds."""
    rng = np.random.default_rng(seed)
    valid = record.dropna()
    correlate = Autocorrelation(record.notna().to_numpy())
    hour = np.asarray(valid.index.hour)
    month = np.asarray(valid.index.month)

    def aspects(values: Array) -> pd.Series:
        parts = {
            "quantile": pd.Series(np.percentile(values, _QUANTILES), _QUANTILES),
            "hour": pd.Series(values).groupby(hour).mean(),
            "month": pd.Series(values).groupby(month).mean(),
            "autocorrelation": pd.Series(correlate(values)),
        }
        return pd.concat(parts, names=["aspect", "position"])

    paths = like_record(process_of(model), record, _COMPARED_PATHS, seed)
    simulated = sum(aspects(sampler(path, rng)) for path in paths) / _COMPARED_PATHS
    return pd.DataFrame(
        {"observed": aspects(valid.to_numpy()), "simulated": simulated}
    ).reset_index()
