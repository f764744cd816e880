"""Weather windows: the chance that a job can start now, and the wait until it can."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.common.paths import SyntheticYears
from windrel.analyses.skill import training_steps
from windrel.core.arrays import Array
from windrel.core.errors import InputError, collected_warnings, listing, warn
from windrel.core.months import FEWEST_HOURS, hours_by_month, missing_months, month_of
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.core.states import GAP, StateSpace
from windrel.models.semi_markov.model import SemiMarkovModel
from windrel.stats.waiting import (
    LOOK_AHEAD_H,
    each_month,
    half_width,
    monthly,
    steps_in,
    waits,
)

_MOST_UNKNOWN_SIMULATED = 0.01
_FEWEST_HELD_OUT = 6  # months
_SIMULATED_YEARS = 256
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
    if trained is None or not cases:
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


def window_tables(
    peaks: pd.Series,
    own_wind: pd.Series,
    space: StateSpace,
    limits: Sequence[float],
    durations_h: Sequence[float],
    seed: int,
) -> dict[str, pd.DataFrame]:
    """`window_skill` and `windows`, from the `peaks` of the best wind."""
    refined = with_limits(space, limits)  # a job knows nothing of restart speeds
    split = training_steps(peaks)
    trained = None
    with collected_warnings():  # they would number the states in another way
        model = SemiMarkovModel.fit(peaks, refined, "seasonal")
        if not missing_months(peaks.iloc[: max(split, 2)]):
            with suppress(InputError):
                trained = SemiMarkovModel.fit(peaks.iloc[:split], refined, "seasonal")
    scores = window_skill(peaks, trained, split, list(product(limits, durations_h)), seed)
    winners = scores.set_index("quantity").winner.dropna().to_dict() if "winner" in scores else {}
    table = window_table(peaks, model, limits, durations_h, seed, winners, own_wind)
    return {"window_skill": scores, "windows": table}


def window_table(
    speed: pd.Series,
    model: SemiMarkovModel,
    limits: Sequence[float],
    durations_h: Sequence[float],
    seed: int,
    winners: Mapping[str, str] | None = None,
    as_recorded: pd.Series | None = None,
) -> pd.DataFrame:
    """The `windows` table. The model's states must have every limit among their edges.

    A window starts at a step if that step and those after it, `duration_h` in all, are below the
    limit. The wait is the time from a step to the next such start. `winners` says for which
    quantities the model leads; for the others the count does. The `observed` columns are counted in
    the speeds `as_recorded`, if these differ from `speed`.
    """
    step_h = step_hours(speed)
    as_recorded = speed if as_recorded is None else as_recorded
    too_brief = [duration for duration in durations_h if duration < step_h - 1e-9]
    if too_brief:
        warn(
            f"A step of {step_h:g} h cannot show shorter windows, so there are none for jobs of "
            f"{listing(f'{duration:g}' for duration in too_brief)} h."
        )
    cases = list(product(limits, durations_h))
    parts = []
    for case, simulated in _modelled(model, speed, cases, seed, _SIMULATED_YEARS).items():
        wait = _counted(speed, case)
        sources = {
            "model": _in_hours(simulated, speed),
            "count": _in_hours(monthly(wait, month_of(speed.index)), speed),
        }
        observed = monthly(_counted(as_recorded, case), month_of(as_recorded.index))
        rows = sources["model"].join(_in_hours(observed, as_recorded).add_prefix("observed_"))
        rows = rows.join(_best(sources, winners or {}, each_month(wait, speed.index), step_h))
        if case[1] in too_brief:
            rows[rows.select_dtypes("number").columns] = np.nan
        parts.append(rows.assign(month=np.arange(1, 13), limit=case[0], duration_h=case[1]))
    return pd.concat(parts)


def _in_hours(statistics: pd.DataFrame, speed: pd.Series) -> pd.DataFrame:
    """Waits in steps as the table's columns, for the months that `speed` has seen."""
    table = statistics[list(_COLUMNS)].rename(columns=_COLUMNS)
    table[["wait_mean_h", "wait_p50_h", "wait_p90_h"]] *= step_hours(speed)
    table[hours_by_month(speed) < FEWEST_HOURS] = np.nan
    return table


def _best(
    sources: Mapping[str, pd.DataFrame],
    winners: Mapping[str, str],
    by_year: pd.DataFrame,
    step_h: float,
) -> pd.DataFrame:
    chance_from = winners.get("probability", "count")
    wait_from = winners.get("wait_mean_h", "count")
    chance = sources[chance_from].probability
    wait = sources[wait_from].wait_mean_h
    chance_margin = half_width(by_year, "zero")
    wait_margin = half_width(by_year, "mean") * step_h
    return pd.DataFrame(
        {
            "best_probability": chance,
            "probability_from": chance_from,
            "probability_lower": (chance - chance_margin).clip(0),
            "probability_upper": (chance + chance_margin).clip(0, 1),
            "best_wait_mean_h": wait,
            "wait_from": wait_from,
            "wait_lower": (wait - wait_margin).clip(0),
            "wait_upper": wait + wait_margin,
            "best_wait_p90_h": sources[winners.get("wait_p90_h", "count")].wait_p90_h,
        }
    )
