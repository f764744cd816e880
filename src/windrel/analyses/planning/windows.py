"""Weather windows: the chance that a job can start now, and the wait until it can."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.common.paths import SyntheticYears
from windrel.analyses.common.waiting import (
    LOOK_AHEAD_H,
    each_month,
    half_width,
    monthly,
    steps_in,
    waits,
)
from windrel.core.arrays import Array
from windrel.core.errors import listing, warn
from windrel.core.months import FEWEST_HOURS, hours_by_month, missing_months, month_of
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.core.states import GAP, StateSpace
from windrel.models.semi_markov.model import SemiMarkovModel

_MOST_UNKNOWN_SIMULATED = 0.01
_FEWEST_HELD_OUT = 6  # months
_REPLICATES = 1_000
_COLUMNS = {"zero": "probability", "mean": "wait_mean_h", "p50": "wait_p50_h", "p90": "wait_p90_h"}

Case = tuple[float, float]  # a limit in m/s, and a job's hours


def with_limits(space: StateSpace, limits: Sequence[float]) -> StateSpace:
    edges = np.union1d(space.lower, limits)
    return StateSpace(cut_in=space.cut_in, cut_out=space.cut_out, edges=edges)


def _counted(speed: pd.Series, case: Case) -> Array:
    values = speed.to_numpy()
    return waits(values < round(case[0], 9), np.isnan(values), steps_in(case[1], step_hours(speed)))


def _modelled(
    model: SemiMarkovModel, speed: pd.Series, cases: Sequence[Case], seed: int, most_years: int
) -> dict[Case, pd.DataFrame]:
    assert model.space is not None
    years = SyntheticYears(model, speed, seed, LOOK_AHEAD_H, most_years)
    # End to end, with a gap after each path. Only the whole years of a path are origins.
    states = np.pad(list(years), ((0, 0), (0, 1)), constant_values=GAP)
    month = np.tile(month_of(years.times[: years.counted]), len(states))
    found = {}
    for limit, hours in cases:
        fine = (states >= 0) & (states < np.searchsorted(model.space.lower, round(limit, 9)))
        wait = waits(fine.ravel(), states.ravel() == GAP, steps_in(hours, model.step_h))
        found[limit, hours] = monthly(
            wait.reshape(states.shape)[:, : years.counted].ravel(), month, _MOST_UNKNOWN_SIMULATED
        )
    return found


def window_skill(
    speed: pd.Series, trained: SemiMarkovModel | None, split: int, cases: Sequence[Case], seed: int
) -> pd.DataFrame:
    """Judge the model against plain counting, when both know only the record before `split`.

    The error is the root mean square difference from what each later month showed, over all jobs.
    The interval of the model's error less the count's comes from resampling those months.
    """
    step_h, training = step_hours(speed), speed.iloc[:split]
    table = pd.DataFrame(
        {
            "quantity": ["probability", "wait_mean_h", "wait_p90_h"],
            "training_years": training.count() * step_h / HOURS_PER_YEAR,
        }
    )
    cases = [case for case in cases if case[1] >= step_h - 1e-9]
    if trained is None or not cases or missing_months(training):
        return table.assign(n_months=0)
    made, parts = _modelled(trained, training, cases, seed, 64), []
    for case in cases:
        later = each_month(_counted(speed.iloc[split:], case), speed.index[split:])
        guesses = {
            "model": made[case],
            "count": monthly(_counted(training, case), month_of(training.index)),
        }
        errors = {
            name: (guess.loc[later.month].set_axis(later.index) - later) ** 2
            for name, guess in guesses.items()
        }
        parts.append(pd.concat(errors, axis=1).swaplevel(axis=1))
    squares, rng, rows = pd.concat(parts), np.random.default_rng(seed), list[dict[str, Any]]()
    for column in ("zero", "mean", "p90"):
        months = squares[column].dropna().groupby(level=0).mean().to_numpy()
        rows.append({"n_months": len(months)})
        if len(months) >= _FEWEST_HELD_OUT:
            scale = 1 if column == "zero" else step_h
            model, count = np.sqrt(months.mean(axis=0)) * scale
            drawn = np.sqrt(rng.choice(months, (_REPLICATES, len(months))).mean(axis=1)) * scale
            lower, upper = np.quantile(drawn[:, 0] - drawn[:, 1], [0.025, 0.975])
            rows[-1] |= {
                "model_error": model,
                "count_error": count,
                "lower": lower,
                "upper": upper,
                "winner": "model" if model < count else "count",
            }
    return table.join(pd.DataFrame(rows))


def window_table(
    speed: pd.Series,
    model: SemiMarkovModel,
    limits: Sequence[float],
    durations_h: Sequence[float],
    seed: int,
    winners: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """The `windows` table. The model's states must have every limit among their edges.

    A window starts at a step if that step and those after it, `duration_h` in all, are below the
    limit. The wait is the time from a step to the next such start. `winners` says for which
    quantities the model leads; for the others the count does.
    """
    step_h, cases = step_hours(speed), list(product(limits, durations_h))
    seen = np.where(hours_by_month(speed) >= FEWEST_HOURS, 1, np.nan)
    if brief := [duration for duration in durations_h if duration < step_h - 1e-9]:
        warn(
            f"A step of {step_h:g} h cannot show shorter windows, so there are none for jobs of "
            f"{listing(f'{duration:g}' for duration in brief)} h."
        )
    parts = []
    for (limit, duration), made in _modelled(model, speed, cases, seed, 256).items():
        wait = _counted(speed, (limit, duration))
        told = seen * np.nan if duration in brief else seen
        real, by_year = monthly(wait, month_of(speed.index)), each_month(wait, speed.index)
        rows = pd.DataFrame({"month": np.arange(1, 13), "limit": limit, "duration_h": duration})
        for key, name in _COLUMNS.items():
            scale = told * (1 if key == "zero" else step_h)
            rows[name], rows[f"observed_{name}"] = made[key] * scale, real[key] * scale
        for key, name, top in (("zero", "probability", 1), ("mean", "wait_mean_h", None)):
            leader = (winners or {}).get(name, "count")
            best = rows[name if leader == "model" else f"observed_{name}"]
            half = half_width(by_year, key) * (top or step_h)
            short = name.partition("_")[0]
            rows[f"best_{name}"], rows[f"{short}_from"] = best, leader
            rows[f"{short}_lower"] = (best - half).clip(0)
            rows[f"{short}_upper"] = (best + half).clip(0, top)
        parts.append(rows)
    return pd.concat(parts)
