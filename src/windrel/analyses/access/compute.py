"""The step that finds when each job can be done."""

import math
from contextlib import suppress
from datetime import timedelta

import numpy as np
import pandas as pd

from windrel.analyses.access.job import JobSpec
from windrel.analyses.access.monthly import Clock, access_table, as_written
from windrel.analyses.account.evidence import Account, ready_to_count
from windrel.analyses.account.stored import account_at, nature_at
from windrel.analyses.energy.power import curve_at, output_kw
from windrel.analyses.record.nature import Nature
from windrel.analyses.site import Site, Skip
from windrel.core.clocks import ahead_of_utc, time_zone
from windrel.core.errors import InputError, listing, warn
from windrel.core.series import at_hub_height, step_hours, step_starts
from windrel.core.states import StateSpace
from windrel.sources.curves.curve import Curve
from windrel.stats.gaps import bridged

_LONGEST_HOLD_H = 3


def assess_access(
    site: Site, jobs: list[JobSpec], shear: float, space: StateSpace, curve: Curve | None, seed: int
) -> None:
    if site.series("series") is None:
        _from_waves_alone(site, jobs, seed)
        return
    account = account_at(site)
    about = site.row("sites")
    waves = waves_to_count(site.series("waves"), nature_at(site))
    has_hours = any(job.hours for job in jobs)
    clock = local_clock(site.row("account")["clock"], about["timezone"], about["lon"], has_hours)
    power = None
    with suppress(Skip):
        power = output_kw(curve_at(site, curve, space), space, account.own_wind)
    parts = []
    for job in jobs:
        if job.max_wave and waves is None:
            continue
        to_its_height = _shear_factor(job, about["height"], shear)
        rows = access_of(job, account, waves, clock, seed, to_its_height, power)
        if job.max_wind:
            rows["height"] = job.height or about["height"]
        parts.append(rows)
        site.tables["access"] = pd.concat(parts)
    need_waves = [repr(job.name) for job in jobs if job.max_wave]
    if need_waves and waves is None:
        raise InputError(
            f"There is a `max_wave` for {listing(need_waves)}, but no waves were found in the "
            "site's file. Name their column with `waves` (--waves), or drop the limit."
        )


def _from_waves_alone(site: Site, jobs: list[JobSpec], seed: int) -> None:
    waves = site.series("waves")
    if waves is None:
        raise Skip
    waves = bridged(waves).set_axis(step_starts(waves.index))
    about = site.row("sites")
    has_hours = any(job.hours for job in jobs)
    clock = local_clock(about["clock"], about["timezone"], about["lon"], has_hours)
    no_wind = waves * np.nan
    site.tables["access"] = pd.concat(
        access_table(job, no_wind, waves, clock, seed) for job in jobs
    )


def access_of(
    job: JobSpec,
    account: Account,
    waves: pd.Series | None,
    clock: Clock,
    seed: int,
    to_its_height: float = 1,
    power_kw: pd.Series | None = None,
) -> pd.DataFrame:
    """One job's rows of the `access` table. The wind is multiplied by `to_its_height`."""
    peaks = account.peaks * to_its_height
    as_recorded = account.own_wind * to_its_height
    return access_table(job, peaks, waves, clock, seed, as_recorded, power_kw)


def waves_to_count(waves: pd.Series | None, nature: Nature) -> pd.Series | None:
    if waves is None or waves.isna().all():
        return None
    return ready_to_count(held(waves), nature)


def _shear_factor(job: JobSpec, height: float, shear: float) -> float:
    """The speed at the job's own height over that at the `height` of the site's wind."""
    if not job.height or not job.max_wind:
        return 1
    if math.isnan(height):
        raise InputError(
            f"The job {job.name!r} has a `height`, but the record's own height is unknown. Set "
            "the site's `height`."
        )
    return float(at_hub_height(1.0, height, job.height, shear))


def held(waves: pd.Series) -> pd.Series:
    """A buoy may report its waves less often than its wind. Each then holds until the next."""
    spacing = np.diff(np.flatnonzero(waves.notna()))
    usual = int(np.quantile(spacing, 0.75, method="lower")) if len(spacing) else 1
    usual_h = usual * step_hours(waves)
    if usual == 1 or usual_h > _LONGEST_HOLD_H:
        return waves
    warn(f"Each wave height was held for up to {usual_h * 60:g} minutes, until the next.")
    return waves.ffill(limit=usual - 1)


def local_clock(clock: str, timezone: str | None, lon: float, is_needed: bool) -> Clock:
    """From stamps on this `clock` to local time: by the site's zone, or else by its longitude."""
    if clock != "UTC":
        return as_written
    zone = time_zone(timezone) if timezone else None
    if zone is None or zone.utcoffset(None) == timedelta(0):
        hours = round(ahead_of_utc("local solar time", lon) or 0)
        zone = time_zone(f"UTC{hours:+}")
        reason = "the site has no longitude" if np.isnan(lon) else "the site's longitude suggests"
        if is_needed:
            warn(f"Working hours follow UTC{hours:+}, as {reason}, with no summer time.")
    return lambda times: as_written(as_written(times).tz_localize("UTC").tz_convert(zone))
