"""When a job can be done, from Series of wind and waves."""

from collections.abc import Sequence
from datetime import timedelta

import pandas as pd

from windrel.analyses.access import ANALYSIS
from windrel.analyses.access.compute import assess_access
from windrel.api.checking import site_from
from windrel.api.wind import check_seed
from windrel.core.clocks import time_zone
from windrel.core.errors import InputError, warn
from windrel.core.messages import validated
from windrel.core.states import StateSpace
from windrel.site.facts import Facts, Stated
from windrel.site.ten_minute import ten_minute_wind
from windrel.stats.jobs.job import JobSpec

_USUAL_MAX_WAVE = 1.5  # m, for a crew transfer vessel


def job_access(
    speed: pd.Series,
    waves: pd.Series | None = None,
    duration_h: float = 8,
    max_wind: float | None = 12,
    max_wave: float | None = _USUAL_MAX_WAVE,
    hours: Sequence[float] | None = None,
    pause: bool = False,
    *,
    timezone: str | None = None,
    kind: str | None = None,
    surface: str | None = None,
    sampling: str | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """The chance that a job can start at once, and how long it waits for its weather, by month.

    The job can start when the wind and the waves stay below their limits for all of its length. A
    month with three years of data is counted in the record, and any other in years simulated from
    it. The manual's page on access has the method.

    Args:
        speed: Wind speeds in m/s on a time index. Gaps may be NaN or absent rows.
        waves: Significant wave heights in m, on any stamps. Without them only wind counts.
        duration_h: The hours of work that the job takes.
        max_wind: It needs less 10-minute wind than this, in m/s at the height of `speed`.
        max_wave: And lower waves than this, in m.
        hours: The working day on the local clock, such as (7, 19). By default work never ends.
        pause: Whether the job may stop for the weather and go on later.
        timezone: The zone of the working hours. An index without a zone is then taken to be in
            UTC. By default the hours follow the index, or for UTC the record's longitude.
        kind: "measured" or "modelled". By default it is told from the source or the texture.
        surface: "land" or "sea", for restoring modelled wind.
        sampling: "mean", or "spot" if each value is one short reading, as airports give.
        seed: The same seed gives the same result.

    Returns:
        The `access` table, with a row for each `month`: the `probability` of a start at once, the
        hours to the start (`wait_mean_h`, `wait_p90_h`) and to the end (`finish_mean_h`), their
        ranges, and the `basis` of the row.

    Raises:
        InputError: If a Series or a limit cannot be used. The message says why.
    """
    check_seed(seed)
    if waves is None:
        if max_wave not in (None, _USUAL_MAX_WAVE):
            raise InputError("There is a `max_wave`, but no `waves`. Give them, or drop the limit.")
        max_wave = None
    limits = {"duration_h": duration_h, "max_wind": max_wind, "max_wave": max_wave}
    working_day = None if hours is None else list(hours)
    job = validated(JobSpec, {"name": "job", "hours": working_day, "pause": pause} | limits)
    stated = Stated(kind=kind, sampling=sampling, surface=surface)
    site, record = site_from(speed, stated, waves=waves)
    site = site._replace(facts=_with_clock(site.facts, speed, timezone)._replace(height=None))
    space = StateSpace()
    ten_minute = ten_minute_wind(site, record, space, seed)
    rows = assess_access(site, ten_minute, None, [job], 0, space, None, seed)["access"]
    return ANALYSIS.tables["access"].arranged(rows).drop(columns=["job", "height", "lost_mwh"])


def _with_clock(facts: Facts, speed: pd.Series, timezone: str | None) -> Facts:
    _, longitude = speed.attrs.get("coordinates", (None, None))
    zone = speed.index.tz
    if timezone is None:
        stated = facts.stated._replace(timezone=str(zone), lon=longitude)
        return facts._replace(stated=stated, clock="not stated" if zone is None else "UTC")
    try:
        is_utc = time_zone(str(timezone)).utcoffset(None) == timedelta(0)
    except ValueError as error:
        raise InputError(f"`timezone` {error}, not {timezone!r}.") from None
    if zone is None and facts.clock not in ("UTC", "not stated"):
        raise InputError(
            f"The stamps of `speed` are in {facts.clock}. Give them their zone with tz_localize, "
            "or drop `timezone`."
        )
    if zone is None and facts.clock == "not stated" and not is_utc:
        warn(f"The index of `speed` has no zone, so it was taken to be in UTC, not {timezone}.")
    # Stamps in UTC are local already if that is the zone. The longitude has no say then.
    clock = "not stated" if is_utc else "UTC"
    return facts._replace(stated=facts.stated._replace(timezone=str(timezone)), clock=clock)
