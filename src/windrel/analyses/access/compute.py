"""The step that finds when each job can be done."""

from datetime import timedelta

import numpy as np
import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.core.clocks import ahead_of_utc, time_zone
from windrel.core.errors import InputError, fail_in_part, listing, warn
from windrel.core.series import at_hub_height, step_hours
from windrel.core.states import StateSpace
from windrel.site.concepts import Site, TenMinute
from windrel.site.output import best_curve, output_kw
from windrel.site.ten_minute import step_peaks
from windrel.sources.curves.curve import Curve
from windrel.stats.gaps import bridged
from windrel.stats.jobs.job import JobSpec
from windrel.stats.jobs.monthly import Clock, access_table, as_written

_LONGEST_HOLD_H = 3


def assess_access(
    site: Site,
    ten_minute: TenMinute | None,
    measured_curve: pd.DataFrame | None,
    jobs: list[JobSpec],
    shear: float,
    space: StateSpace,
    curve: Curve | None,
    seed: int,
) -> Outputs:
    facts = site.facts
    has_hours = any(job.hours for job in jobs)
    clock = local_clock(facts.clock, facts.stated.timezone, facts.stated.lon, has_hours)
    if site.wind is None:
        waves = bridged(site.waves)
        parts = [access_table(job, waves * np.nan, waves, clock, seed) for job in jobs]
        return {"access": pd.concat(parts)}
    if ten_minute is None:  # its own step has said why
        return {}
    waves = waves_to_count(site)
    curve = best_curve(site, curve, measured_curve, space)
    power = output_kw(curve, space, bridged(site.wind)) if curve else None
    peaks = step_peaks(ten_minute.speed, site.wind)
    parts = []
    for job in jobs:
        if job.max_wave and waves is None:
            continue
        to_its_height = _shear_factor(job, facts.height, shear)
        as_recorded = bridged(site.wind) * to_its_height
        rows = access_table(job, peaks * to_its_height, waves, clock, seed, as_recorded, power)
        if job.max_wind:
            rows["height"] = job.height or facts.height or np.nan
        parts.append(rows)
    need_waves = [repr(job.name) for job in jobs if job.max_wave]
    if need_waves and waves is None:
        fail_in_part(
            f"There is a `max_wave` for {listing(need_waves)}, but no waves were found in the "
            "site's file. Name their column with `waves` (--waves), or drop the limit."
        )
    return {"access": pd.concat(parts)} if parts else {}


def waves_to_count(site: Site) -> pd.Series | None:
    if site.waves is None or site.waves.isna().all():
        return None
    return bridged(carried_forward(site.waves))


def _shear_factor(job: JobSpec, height: float | None, shear: float) -> float:
    """The speed at the job's own height over that at the `height` of the site's wind."""
    if not job.height or not job.max_wind:
        return 1
    if height is None:
        raise InputError(
            f"The job {job.name!r} has a `height`, but the record's own height is unknown. Set "
            "the site's `height`."
        )
    return float(at_hub_height(1.0, height, job.height, shear))


def carried_forward(waves: pd.Series) -> pd.Series:
    """A buoy may report its waves less often than its wind. Each then holds until the next."""
    spacing = np.diff(np.flatnonzero(waves.notna()))
    usual = int(np.quantile(spacing, 0.75, method="lower")) if len(spacing) else 1
    usual_h = usual * step_hours(waves)
    if usual == 1 or usual_h > _LONGEST_HOLD_H:
        return waves
    warn(f"Each wave height was held for up to {usual_h * 60:g} minutes, until the next.")
    return waves.ffill(limit=usual - 1)


def local_clock(clock: str, timezone: str | None, lon: float | None, is_needed: bool) -> Clock:
    """From stamps on this `clock` to local time: by the site's zone, or else by its longitude."""
    if clock != "UTC":
        return as_written
    zone = time_zone(timezone) if timezone else None
    if zone is None or zone.utcoffset(None) == timedelta(0):
        hours = round(ahead_of_utc("local solar time", lon or 0) or 0)
        zone = time_zone(f"UTC{hours:+}")
        reason = "the site has no longitude" if lon is None else "the site's longitude suggests"
        if is_needed:
            warn(f"Working hours follow UTC{hours:+}, as {reason}, with no summer time.")
    return lambda times: as_written(as_written(times).tz_localize("UTC").tz_convert(zone))
