"""The seasonal model's windows against plain counting, on months that neither has seen."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from windrel.analyses.planning.windows import window_jobs
from windrel.core.errors import NoModelError
from windrel.core.months import missing_months, month_of
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.stats.held_out import training_steps
from windrel.stats.jobs.job import JobSpec
from windrel.stats.jobs.monthly import tries_of
from windrel.stats.jobs.synthetic import synthetic_margin
from windrel.stats.resampling import times_drawn
from windrel.stats.waiting import each_month, monthly

_QUANTITIES = {"probability": "zero", "wait_mean_h": "mean", "wait_p90_h": "p90"}
_SIMULATED_YEARS = 64
_FEWEST_MONTHS = 6
_REPLICATES = 1_000


def window_skill(
    peaks: pd.Series, limits: Sequence[float], durations_h: Sequence[float], seed: int
) -> pd.DataFrame:
    """Both know the first 75% of the record, and are judged on each later month.

    The error is the root mean square difference from what a month showed, over all jobs. The range
    of the model's error less the count's comes from resampling those months.
    """
    step_h = step_hours(peaks)
    split = max(training_steps(peaks), 2)
    training = peaks.iloc[:split]
    table = pd.DataFrame({"quantity": list(_QUANTITIES), "n_months": 0})
    table["training_years"] = training.count() * step_h / HOURS_PER_YEAR
    if missing_months(training):
        return table
    errors = list(_each_jobs_errors(training, peaks.iloc[split:], limits, durations_h, seed))
    if not errors:
        return table
    squares = pd.concat(errors)
    rng = np.random.default_rng(seed)
    rows = []
    for quantity, statistic in _QUANTITIES.items():
        by_month = squares[statistic].dropna().groupby(level=0).mean()
        in_hours = 1 if quantity == "probability" else step_h
        rows.append(_verdict(by_month * in_hours**2, rng))
    return table.drop(columns="n_months").join(pd.DataFrame(rows))


def _each_jobs_errors(
    training: pd.Series,
    later: pd.Series,
    limits: Sequence[float],
    durations_h: Sequence[float],
    seed: int,
) -> Iterator[pd.DataFrame]:
    """Squared errors for each later month, in columns over (statistic, model or count)."""
    for limit in limits:
        try:
            synthetic = synthetic_margin(training / limit, seed, _SIMULATED_YEARS)
        except NoModelError:
            continue
        for job in window_jobs(limit, durations_h, step_hours(training)):
            truth = each_month(tries_of(job, later / limit).wait, later.index)
            squares = {}
            for name, margin in (("model", synthetic), ("count", training / limit)):
                guess = _by_calendar_month(job, margin).loc[truth.month].set_axis(truth.index)
                squares[name] = (guess - truth) ** 2
            yield pd.concat(squares, axis=1).swaplevel(axis=1)


def _by_calendar_month(job: JobSpec, margin: pd.Series) -> pd.DataFrame:
    return monthly(tries_of(job, margin).wait, month_of(margin.index))


def _verdict(squares: pd.DataFrame, rng: np.random.Generator) -> dict[str, float | str]:
    if len(squares) < _FEWEST_MONTHS:
        return {"n_months": len(squares)}
    errors = np.sqrt(squares.mean())
    months = len(squares)
    weights = times_drawn(months, months, _REPLICATES, rng) / months
    model, count = np.sqrt(weights @ squares[["model", "count"]].to_numpy()).T
    lower, upper = np.quantile(model - count, [0.025, 0.975])
    return {
        "n_months": len(squares),
        "model_error": errors["model"],
        "count_error": errors["count"],
        "lower": lower,
        "upper": upper,
        "winner": errors.idxmin(),
    }
