"""A job's chance, wait and time to finish, by calendar month."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.analyses.access.schedule import in_hours, schedule
from windrel.analyses.account.wind import generator_for
from windrel.analyses.common.paths import calendar_from, new_year
from windrel.analyses.planning import JobSpec
from windrel.core.arrays import Array, ratio
from windrel.core.errors import NoModelError, collected_warnings, warn
from windrel.core.months import month_of
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.models.semi_markov.model import SemiMarkovModel
from windrel.stats.waiting import LOOK_AHEAD_H, each_month, half_width, monthly

_FEWEST_YEARS = 3  # of a month, for it to be counted in the record
_MARGINS = StateSpace(cut_in=0, cut_out=1, edges=[0, 0.3, 0.45, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5])
_MOST_SIMULATED_YEARS = 64
_MOST_SIMULATED_STEPS = 1_000_000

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
    tries = _tries(job, margin, clock)
    years = np.bincount(each_month(tries.wait, tries.times).month, minlength=12)
    figures = _figures(tries).assign(basis="record")
    figures["observed_probability"] = figures.probability
    if as_recorded is not None and job.max_wind:
        own = _tries(job, _margins(job, as_recorded, waves).max(axis=1, skipna=False), clock)
        figures["observed_probability"] = monthly(own.wait, month_of(own.times)).zero
    is_short = (years > 0) & (years < _FEWEST_YEARS)
    if is_short.any():
        with suppress(NoModelError):  # a margin that never crosses 1 needs no model
            modelled = _figures(_simulated(job, margin, clock, seed), years)
            figures.loc[is_short, modelled.columns] = modelled[is_short]
            figures.loc[is_short, "basis"] = "seasonal"
            warn(
                "For months with under three years of data, access comes from the seasonal model. "
                "So few years may be unusual ones: from two years, a month's time to finish nine "
                "times in ten can be half or double its long-term value."
            )
    figures = figures.join(_closed_shares(margins))
    return rows.join(figures[years > 0]).assign(n_years=years)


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


def _tries(job: JobSpec, margin: pd.Series, clock: Clock) -> Tries:
    step_h = step_hours(margin)
    at_work = in_hours(job, clock(margin.index), step_h)
    wait, finish = schedule(job, margin.to_numpy(), at_work, step_h)
    wait_in_fine_weather = schedule(job, np.zeros(len(margin)), at_work, step_h)[0]
    return Tries(margin.index, wait, finish, wait_in_fine_weather == 0)


def _simulated(job: JobSpec, margin: pd.Series, clock: Clock, seed: int) -> Tries:
    """The job in many years of margins from the seasonal model."""
    with collected_warnings():  # they would speak of states that the user never sees
        model = SemiMarkovModel.fit(margin, _MARGINS, "seasonal")
    steps_a_year = HOURS_PER_YEAR / model.step_h
    years = 1 + int(min(_MOST_SIMULATED_YEARS, _MOST_SIMULATED_STEPS / steps_a_year))
    count = round(years * steps_a_year)
    times = calendar_from(new_year(margin), count + int(LOOK_AHEAD_H / model.step_h), model.step_h)
    path_seed = int(generator_for(margin, seed).integers(2**63))
    path = model.simulate(len(times), seed=path_seed, start=times[0])[0]
    tries = _tries(job, pd.Series(_MARGINS.lower[path], times), clock)
    return Tries(*(column[:count] for column in tries))


def _figures(tries: Tries, real_years: Array | None = None) -> pd.DataFrame:
    """A row for each month. The ranges of simulated tries are those of so many `real_years`."""
    step_h = (tries.times[1] - tries.times[0]) / pd.Timedelta(hours=1)
    month = month_of(tries.times)
    waits = monthly(tries.wait, month)
    possible_starts = np.bincount(month[tries.in_hours & ~np.isnan(tries.wait)], minlength=12)
    figures = pd.DataFrame({"probability": waits.zero})
    figures["probability_in_hours"] = ratio(waits.zero * waits.n, possible_starts)
    margin = half_width(each_month(tries.wait, tries.times), "zero", real_years)
    figures["lower"] = (waits.zero - margin).clip(0)
    figures["upper"] = (waits.zero + margin).clip(0, 1)
    for name, steps in (("wait", tries.wait), ("finish", tries.finish)):
        hours = monthly(steps, month) * step_h
        for statistic in ("mean", "p50", "p90"):
            figures[f"{name}_{statistic}_h"] = hours[statistic]
        margin = half_width(each_month(steps, tries.times), "mean", real_years) * step_h
        figures[f"{name}_lower"] = (hours["mean"] - margin).clip(0)
        figures[f"{name}_upper"] = hours["mean"] + margin
    return figures


def _closed_shares(margins: pd.DataFrame) -> pd.DataFrame:
    """The share of each month that each limit closes, and the limit that closes more."""
    known = margins.notna().all(axis=1).to_numpy()
    month = month_of(margins.index)[known]
    shares = (margins[known] >= 1).groupby(month).mean().reindex(range(12))
    larger = shares.fillna(0).idxmax(axis=1).map({"too_windy": "wind", "too_rough": "waves"})
    return shares.assign(binds=larger.where((shares > 0).any(axis=1)))
