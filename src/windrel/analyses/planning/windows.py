"""Weather windows: the chance that a job can start now, and the wait until it can."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from windrel.analyses.common.paths import SyntheticYears
from windrel.core.arrays import Array, ratio, steps_until
from windrel.core.errors import listing, warn
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.models.semi_markov.model import SemiMarkovModel

_LOOK_AHEAD_H = 270 * 24  # simulated past the last origin, so that its wait can end
_MOST_UNKNOWN = 0.2  # of the record's waits; those cut short by gaps are the longest
_MOST_UNKNOWN_SIMULATED = 0.01
_FEWEST_HOURS = 7 * 24


def with_limits(space: StateSpace, limits: Sequence[float]) -> StateSpace:
    edges = np.union1d(space.lower, limits)
    return StateSpace(cut_in=space.cut_in, cut_out=space.cut_out, edges=edges)


def steps_in(duration_h: float, step_h: float) -> int:
    """A job that ends within a step needs all of that step."""
    return max(math.ceil(duration_h / step_h - 1e-9), 1)


class _Tally:
    """Origins, starts and the lengths of waits, by month."""

    def __init__(self, longest: int) -> None:
        self.origins, self.starts = np.zeros((2, 12))
        self.waits = np.zeros((12, longest + 1), np.int32)  # by steps; the last is unknown
        self.total = np.zeros(12)

    def add(self, calm: Array, clear: Array, steps: int, month: Array) -> None:
        """`calm` and `clear` count the steps to the next too windy one and to the next gap."""
        count = len(month)
        wait, clear = steps_until(calm >= steps)[:count], clear[:count]
        counted = clear >= steps
        wait, month, known = wait[counted], month[counted], (wait < clear)[counted]
        self.origins += np.bincount(month, minlength=12)
        self.starts += np.bincount(month[wait == 0], minlength=12)
        self.total += np.bincount(month[known], wait[known], minlength=12)
        last = self.waits.shape[1] - 1
        flat = month * (last + 1) + np.where(known, np.minimum(wait, last - 1), last)
        self.waits += np.bincount(flat, minlength=self.waits.size).reshape(12, -1)

    def mean_wait(self, most_unknown: float) -> Array:
        unknown = self.waits[:, -1]
        mean = ratio(self.total, self.origins - unknown)
        return np.where(unknown <= most_unknown * self.origins, mean, np.nan)

    def wait_quantile(self, share: float) -> Array:
        reached = np.cumsum(self.waits, axis=1) >= share * self.origins[:, None]
        steps = reached.argmax(axis=1)
        return np.where((steps < self.waits.shape[1] - 2) & (self.origins > 0), steps, np.nan)


def window_table(
    speed: pd.Series,
    model: SemiMarkovModel,
    limits: Sequence[float],
    durations_h: Sequence[float],
    seed: int,
) -> pd.DataFrame:
    """The `windows` table. The model's states must have every limit among their edges.

    A window starts at a step if that step and those after it, `duration_h` in all, are below the
    limit. The wait is the time from a step to the next such start.
    """
    assert model.space is not None
    step_h, values = step_hours(speed), speed.to_numpy()
    years = SyntheticYears(model, speed, seed, _LOOK_AHEAD_H)
    cases = [(limit, duration) for limit in limits for duration in durations_h]
    observed = {case: _Tally(2) for case in cases}
    simulated = {case: _Tally(int(_LOOK_AHEAD_H / step_h) + 2) for case in cases}

    def count(tallies: dict[tuple[float, float], _Tally], speeds: Array, month: Array) -> None:
        clear = steps_until(np.isnan(speeds))
        for limit in limits:
            calm = steps_until(~(speeds < round(limit, 9)))
            for duration in durations_h:
                tallies[limit, duration].add(calm, clear, steps_in(duration, step_h), month)

    record_month = np.asarray(speed.index.month - 1, np.int64)
    count(observed, values, record_month)
    month = np.asarray(years.times.month - 1, np.int64)[: years.counted]
    for path in years:
        count(simulated, model.space.lower[path], month)

    hours = np.bincount(record_month[~np.isnan(values)], minlength=12) * step_h
    seen = np.where(hours >= _FEWEST_HOURS, 1, np.nan)
    if np.isnan(seen).any():
        lacking = listing(np.flatnonzero(np.isnan(seen)) + 1)
        warn(
            "The record has under a week of data in these months, so they have no "
            f"windows: {lacking}."
        )
    if brief := [duration for duration in durations_h if duration < step_h - 1e-9]:
        warn(
            f"A step of {step_h:g} h cannot show shorter windows, so there are none for jobs of "
            f"{listing(f'{duration:g}' for duration in brief)} h."
        )
    parts = []
    for limit, duration in cases:
        real, made = observed[limit, duration], simulated[limit, duration]
        columns = {
            "probability": ratio(made.starts, made.origins),
            "observed_probability": ratio(real.starts, real.origins),
            "wait_mean_h": made.mean_wait(_MOST_UNKNOWN_SIMULATED) * step_h,
            "wait_p50_h": made.wait_quantile(0.5) * step_h,
            "wait_p90_h": made.wait_quantile(0.9) * step_h,
            "observed_wait_mean_h": real.mean_wait(_MOST_UNKNOWN) * step_h,
        }
        told = seen * np.nan if duration in brief else seen
        keys = {"month": np.arange(1, 13), "limit": limit, "duration_h": duration}
        parts.append(pd.DataFrame(keys | {name: value * told for name, value in columns.items()}))
    return pd.concat(parts)
