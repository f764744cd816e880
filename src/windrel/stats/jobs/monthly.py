"""A job's chance, wait and time to finish, by calendar month."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, ratio, steps_until
from windrel.core.errors import NoModelError, warn
from windrel.core.months import month_of
from windrel.core.series import step_hours
from windrel.stats.jobs.job import JobSpec
from windrel.stats.jobs.schedule import in_hours, schedule
from windrel.stats.jobs.synthetic import synthetic_margin
from windrel.stats.waiting import LOOK_AHEAD_H, each_month, half_width, monthly

FEWEST_YEARS = 3  # of a month, for it to be counted in the record
# Of a month's waits, this share may have no known end. Gaps cut short the longest waits first.
_MOST_UNKNOWN = 0.2
_MOST_UNKNOWN_SIMULATED = 0.01

# From the starts of the steps to their local times, without a zone.
Clock = Callable[[pd.DatetimeIndex], pd.DatetimeIndex]


def as_written(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return times.tz_localize(None)


class Tries(NamedTuple):
    """The job, wanted at each of the `times`: the steps until it starts and until it is done.

    At the steps that are `in_hours`, its working hours would let it start at once.
    """

    times: pd.DatetimeIndex
    wait: Array
    finish: Array
    in_hours: Array


def access_table(
    job: JobSpec,
    speed: pd.Series,
    waves: pd.Series | None,
    clock: Clock = as_written,
    seed: int = 0,
    as_recorded: pd.Series | None = None,
    power_kw: pd.Series | None = None,
) -> pd.DataFrame:
    """One job's rows. `observed_probability` is counted in the speeds `as_recorded`, if given."""
    step_h = step_hours(speed)
    rows = pd.DataFrame({"job": job.name, "month": np.arange(1, 13)})
    if job.duration_h < step_h - 1e-9 or not in_hours(job, clock(speed.index), step_h).any():
        warn(
            f"A step of {step_h:g} h is too coarse for the job {job.name!r}, so it has no figures."
        )
        return rows

    margins = _margins(job, speed, waves)
    margin = margins.max(axis=1, skipna=False)
    counted = counted_figures(job, margin, clock)
    modelled = None
    if counted.n_years.between(1, FEWEST_YEARS - 1).any():
        with suppress(NoModelError):  # a margin that never changes needs no model
            modelled = modelled_figures(job, synthetic_margin(margin, seed), counted.n_years, clock)
    figures = best_figures(counted, modelled)
    figures["observed_probability"] = counted.probability
    if as_recorded is not None and job.max_wind:
        own_margin = _margins(job, as_recorded, waves).max(axis=1, skipna=False)
        figures["observed_probability"] = counted_figures(job, own_margin, clock).probability
    if power_kw is not None:
        figures["lost_mwh"] = lost_energy(tries_of(job, margin, clock), power_kw)
    figures = figures.join(_closed_shares(margins))
    return rows.join(figures[counted.n_years > 0]).assign(n_years=counted.n_years)


def counted_figures(
    job: JobSpec, margin: pd.Series, clock: Clock = as_written, with_finish: bool = True
) -> pd.DataFrame:
    """A row for each calendar month, from the record. A month that it lacks is null."""
    tries = tries_of(job, margin, clock)
    years = np.bincount(each_month(tries.wait, tries.times).month, minlength=12)
    figures = _figures(tries, _MOST_UNKNOWN, with_finish)
    figures[years == 0] = np.nan
    return figures.assign(n_years=years)


def modelled_figures(
    job: JobSpec,
    synthetic: pd.Series,
    real_years: pd.Series,
    clock: Clock = as_written,
    with_finish: bool = True,
) -> pd.DataFrame:
    """The same from a `synthetic_margin`. Its ranges are those of so many `real_years`."""
    tries = tries_of(job, synthetic, clock)
    spare_steps = int(LOOK_AHEAD_H / step_hours(synthetic))  # in which the last waits can end
    tries = Tries(*(column[:-spare_steps] for column in tries))
    figures = _figures(tries, _MOST_UNKNOWN_SIMULATED, with_finish, real_years.to_numpy())
    figures[real_years == 0] = np.nan
    return figures


def best_figures(counted: pd.DataFrame, modelled: pd.DataFrame | None) -> pd.DataFrame:
    """The count for each month that has enough years, and the model's figures for the others."""
    best = counted.assign(basis="record")
    is_short = counted.n_years.between(1, FEWEST_YEARS - 1)
    if modelled is not None and is_short.any():
        best.loc[is_short, modelled.columns] = modelled[is_short]
        best.loc[is_short, "basis"] = "seasonal"
        warn(
            "For months with under three years of data, windows and access come from the seasonal "
            "model. So few years may be unusual ones: a month's long waits can be half or double "
            "their long-term value."
        )
    return best


def lost_energy(tries: Tries, power_kw: pd.Series) -> pd.Series:
    """By month, the mean MWh that the turbine would have made from a failure until the job is done.

    It is summed step by step, since the waits fall in windy weather.
    """
    power = power_kw.reindex(tries.times)
    mwh_so_far = np.append(0, power.fillna(0).cumsum()) * step_hours(power) / 1_000
    is_known = tries.finish <= steps_until(power.isna().to_numpy())
    failures = np.flatnonzero(is_known)
    lost = np.full(len(power), np.nan)
    lost[failures] = (
        mwh_so_far[failures + tries.finish[failures].astype(int)] - mwh_so_far[failures]
    )
    is_tried = ~np.isnan(tries.finish)
    by_month = pd.Series(lost[is_tried]).groupby(month_of(tries.times)[is_tried])
    return by_month.mean().where(by_month.count() >= (1 - _MOST_UNKNOWN) * by_month.size())


def _margins(job: JobSpec, speed: pd.Series, waves: pd.Series | None) -> pd.DataFrame:
    """The speed and the wave height over their limits. Work needs both below 1."""
    margins = pd.DataFrame(index=speed.index)
    if job.max_wind:
        margins["too_windy"] = speed / job.max_wind
    if job.max_wave and waves is not None:
        step = speed.index[1] - speed.index[0]
        on_its_steps = waves.reindex(speed.index, method="nearest", tolerance=step / 2)
        margins["too_rough"] = on_its_steps / job.max_wave
    return margins


def tries_of(job: JobSpec, margin: pd.Series, clock: Clock = as_written) -> Tries:
    step_h = step_hours(margin)
    if not job.hours:
        at_work = np.ones(len(margin), bool)
        return Tries(margin.index, *schedule(job, margin.to_numpy(), at_work, step_h), at_work)
    at_work = in_hours(job, clock(margin.index), step_h)
    wait, finish = schedule(job, margin.to_numpy(), at_work, step_h)
    wait_in_fine_weather, _ = schedule(job, np.zeros(len(margin)), at_work, step_h)
    return Tries(margin.index, wait, finish, wait_in_fine_weather == 0)


def _figures(
    tries: Tries, most_unknown: float, with_finish: bool, real_years: Array | None = None
) -> pd.DataFrame:
    step_h = (tries.times[1] - tries.times[0]) / pd.Timedelta(hours=1)
    month = month_of(tries.times)
    figures = pd.DataFrame(index=range(12))
    timed = {"finish": tries.finish} if with_finish else {}
    for name, steps in (timed | {"wait": tries.wait}).items():
        pooled = monthly(steps, month, most_unknown)
        by_year = each_month(steps, tries.times)
        for statistic in ("mean", "p50", "p90"):
            figures[f"{name}_{statistic}_h"] = pooled[statistic] * step_h
        margin = half_width(by_year, "mean", real_years) * step_h
        figures[f"{name}_lower"] = (figures[f"{name}_mean_h"] - margin).clip(0)
        figures[f"{name}_upper"] = figures[f"{name}_mean_h"] + margin

    # The job can start at once where its wait is zero.
    margin = half_width(by_year, "zero", real_years)
    possible_starts = np.bincount(month[tries.in_hours & ~np.isnan(tries.wait)], minlength=12)
    figures["probability"] = pooled.zero
    figures["probability_in_hours"] = ratio(pooled.zero * pooled.n, possible_starts)
    figures["lower"] = (pooled.zero - margin).clip(0)
    figures["upper"] = (pooled.zero + margin).clip(0, 1)
    return figures


def _closed_shares(margins: pd.DataFrame) -> pd.DataFrame:
    """The share of each month that each limit closes, and the limit that closes more."""
    known = margins.notna().all(axis=1).to_numpy()
    month = month_of(margins.index)[known]
    shares = (margins[known] >= 1).groupby(month).mean().reindex(range(12))
    larger = shares.fillna(0).idxmax(axis=1).map({"too_windy": "wind", "too_rough": "waves"})
    return shares.assign(binds=larger.where((shares > 0).any(axis=1)))
