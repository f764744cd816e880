"""Each job's chance, wait and time to finish, by month."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.access import Accessing
from windrel.analyses.access.schedule import in_hours, schedule
from windrel.analyses.common.clocks import ahead_of_utc, step_starts
from windrel.analyses.common.paths import calendar_from, new_year
from windrel.analyses.common.site import Site
from windrel.analyses.common.waiting import LOOK_AHEAD_H, each_month, half_width, monthly
from windrel.analyses.planning import JobSpec
from windrel.core.arrays import Array, ratio
from windrel.core.errors import InputError, NoModelError, collected_warnings, listing, warn
from windrel.core.months import month_of
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.models.semi_markov.model import SemiMarkovModel
from windrel.sources.files.options import time_zone

_FEWEST_YEARS = 3  # of a month, for it to be counted in the record
_MARGINS = StateSpace(cut_in=0, cut_out=1, edges=[0, 0.3, 0.45, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5])

Clock = Callable[[pd.DatetimeIndex], pd.DatetimeIndex]


def assess_access(site: Site, settings: Accessing) -> None:
    waves, measured = site.series("waves"), site.series("measured")
    waves = _held(waves) if waves is not None and waves.notna().any() else None
    clock, parts = _local_clock(site.row("sites"), any(job.hours for job in settings.jobs)), []
    for job in settings.jobs:
        if waves is not None or not job.max_wave:
            # Waves go with the measured wind, and not with a long reference.
            speed = measured if job.max_wave and measured is not None else site.speed
            parts.append(
                access_table(job, speed, waves, clock, site.seed(settings.seed, "access", job.name))
            )
            site.tables["access"] = pd.concat(parts)
    if waves is None and (rough := [repr(job.name) for job in settings.jobs if job.max_wave]):
        raise InputError(
            f"There is a `max_wave` for {listing(rough)}, but no waves were found in the site's "
            "file. Name their column with `waves` (--waves), or drop the limit."
        )


def _held(waves: pd.Series) -> pd.Series:
    """A buoy may report its waves less often than its wind. Each then holds until the next."""
    spacing = np.diff(np.flatnonzero(waves.notna()))
    usual = int(np.quantile(spacing, 0.75, method="lower")) if len(spacing) else 1
    if usual == 1 or usual * step_hours(waves) > 3:
        return waves
    warn(
        f"Each wave height was held for up to {usual * step_hours(waves) * 60:g} minutes, until "
        "the next."
    )
    return waves.ffill(limit=usual - 1)


def _local_clock(site: dict[str, Any], needed: bool) -> Clock:
    """From the record's stamps to local time: by the site's zone, or else by its longitude."""
    zone = time_zone(site["timezone"]) if site["timezone"] else None
    if site["clock"] != "UTC":
        return step_starts
    if zone is None or zone.utcoffset(None) == timedelta(0):
        hours = round(ahead_of_utc("local solar time", site["lon"]) or 0)
        zone = time_zone(f"UTC{hours:+}")
        reason = (
            "the site has no longitude"
            if np.isnan(site["lon"])
            else "the site's longitude suggests"
        )
        if needed:
            warn(f"Working hours follow UTC{hours:+}, as {reason}, with no summer time.")
    return lambda times: step_starts(times).tz_localize("UTC").tz_convert(zone).tz_localize(None)


def access_table(
    job: JobSpec,
    speed: pd.Series,
    waves: pd.Series | None,
    clock: Clock = step_starts,
    seed: int = 0,
) -> pd.DataFrame:
    """One job's rows. Its margin is the largest of speed / limit and wave height / limit."""
    step_h, month = step_hours(speed), month_of(speed.index)
    pairs = {"too_windy": (speed, job.max_wind), "too_rough": (waves, job.max_wave)}
    ratios = {
        name: values.to_numpy() / limit
        for name, (values, limit) in pairs.items()
        if limit and values is not None
    }
    margin = np.max(list(ratios.values()), axis=0)
    at_work = in_hours(job, clock(speed.index), step_h)
    rows, valid = pd.DataFrame({"job": job.name, "month": np.arange(1, 13)}), ~np.isnan(margin)
    if job.duration_h < step_h - 1e-9 or not at_work.any():
        warn(
            f"A step of {step_h:g} h is too coarse for the job {job.name!r}, so it has no figures."
        )
        return rows

    wait, finish = schedule(job, margin, at_work, step_h)
    by_year = {"wait": each_month(wait, speed.index), "finish": each_month(finish, speed.index)}
    years = np.bincount(by_year["wait"].month, minlength=12)
    found = _summary(job, wait, finish, at_work, month, step_h).assign(basis="record")
    found["observed_probability"] = found.probability
    for name, column, scale, top in (
        ("probability", "zero", 1, 1),
        ("wait", "mean", step_h, None),
        ("finish", "mean", step_h, None),
    ):
        half = half_width(by_year.get(name, by_year["wait"]), column) * scale
        middle, prefix = (found[name], "") if top else (found[f"{name}_mean_h"], f"{name}_")
        found[f"{prefix}lower"] = (middle - half).clip(0)
        found[f"{prefix}upper"] = (middle + half).clip(0, top)
    if (short := (years > 0) & (years < _FEWEST_YEARS)).any():
        with suppress(NoModelError):  # a margin that never crosses 1 needs no model
            made = _modelled(job, pd.Series(margin, speed.index), clock, seed)
            found.loc[short, made.columns] = made[short]
            warn(
                "For months with under three years of data, access comes from the seasonal model "
                "and has no interval."
            )
    for name, values in ratios.items():
        found[name] = ratio(
            np.bincount(month[valid], values[valid] >= 1, 12),
            np.bincount(month[valid], minlength=12),
        )
    closed = found[list(ratios)].fillna(0)
    found["binds"] = (
        closed.idxmax(axis=1)
        .map({"too_windy": "wind", "too_rough": "waves"})
        .where(closed.any(axis=1))
    )
    return rows.join(found[years > 0]).assign(n_years=years)


def _summary(
    job: JobSpec, wait: Array, finish: Array, at_work: Array, month: Array, step_h: float
) -> pd.DataFrame:
    """`month` covers the origins, which may be only the first of the steps."""
    could = schedule(job, np.zeros(len(at_work)), at_work, step_h)[0] == 0
    count = len(month)
    tables = {"wait": monthly(wait[:count], month), "finish": monthly(finish[:count], month)}
    columns = {
        f"{name}_{key}_h": table[key] * step_h
        for name, table in tables.items()
        for key in ("mean", "p50", "p90")
    }
    origins = np.bincount(month[(could & ~np.isnan(wait))[:count]], minlength=12)
    chance = tables["wait"].zero
    return pd.DataFrame(
        columns
        | {"probability": chance, "probability_in_hours": ratio(chance * tables["wait"].n, origins)}
    )


def _modelled(job: JobSpec, margin: pd.Series, clock: Clock, seed: int) -> pd.DataFrame:
    with collected_warnings():  # they would speak of states that the user never sees
        model = SemiMarkovModel.fit(margin, _MARGINS, "seasonal")
    step_h = model.step_h
    years = 1 + int(min(64, 1_000_000 * step_h / HOURS_PER_YEAR))
    count = round(years * HOURS_PER_YEAR / step_h)
    times = calendar_from(new_year(margin), count + int(LOOK_AHEAD_H / step_h), step_h)
    path = model.simulate(len(times), seed=seed, start=times[0])[0]
    at_work = in_hours(job, clock(times), step_h)
    wait, finish = schedule(job, _MARGINS.lower[path], at_work, step_h)
    return _summary(job, wait, finish, at_work, month_of(times[:count]), step_h).assign(
        basis="seasonal"
    )
