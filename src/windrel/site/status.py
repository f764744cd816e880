"""The turbine's status: from its power if that passes its checks, and else from the wind."""

import pandas as pd

from windrel.core.arrays import Array
from windrel.core.causes import OUTAGES
from windrel.core.errors import NoModelError, set_aside, warn, warn_gravely
from windrel.core.months import is_chosen
from windrel.core.names import TURBINE_LABEL
from windrel.core.series import at_most_every, step_hours
from windrel.core.states import StateSpace
from windrel.models.restoring import STEP
from windrel.site.concepts import Basis, LogCheck, Neighbours, Site, Status, TenMinute
from windrel.site.log import checked_log
from windrel.site.power import (
    idle_power_of,
    on_the_winds_clock,
    shows_stops,
    status_from_power,
    status_without_production,
)
from windrel.stats.gaps import bridged
from windrel.stats.spans import share_covered
from windrel.stats.status import PRODUCING, UNKNOWN, is_out_of_service, under_rule


def status_of(
    site: Site, ten_minute: TenMinute, space: StateSpace, neighbours: Neighbours | None = None
) -> Status:
    status = Status(under_rule(ten_minute.speed, space), ten_minute.basis)
    if site.power is None:
        return status
    neighbours = neighbours or Neighbours()
    speed = wind_at_turbine(site)
    power = at_most_every(site.power, STEP)
    if _never_runs(site, power, neighbours):
        return _of_dead_turbine(site, speed, power, space, neighbours)
    scale = site.facts.power_scale
    borrowed_wind = neighbours.wind
    log = check = None
    try:
        power = on_the_winds_clock(speed, power)
        status = status._replace(power=power)
        idle_power = idle_power_of(speed, power, space, site.facts.stated.idle_power, scale)
        level = idle_power * scale
        if site.log is not None:
            wind = speed if borrowed_wind is None else speed.fillna(borrowed_wind)
            log, check = checked_log(site.log, wind, power, level, space, site.facts.months)
        if borrowed_wind is not None:
            borrowed_wind = borrowed_wind.where(speed.isna() | _is_logged_out(log, speed))
        steps = status_from_power(speed, power, space, level, log, borrowed_wind)
    except NoModelError as problem:
        set_aside(f"The power was set aside, and the stops are counted in the wind: {problem}.")
        if site.log is not None:
            set_aside("The log was set aside too, since there is no power to check it against.")
            status = status._replace(log_check=LogCheck(used=False))
        return status._replace(power_problem=str(problem))
    if borrowed_wind is not None:
        _say_borrowed(borrowed_wind, steps)
    outage_h = is_out_of_service(steps.to_numpy()).sum() * step_hours(steps)
    text = (
        f"Runs of power at or below {idle_power:g} in light wind or a storm. Outages "
        f"and curtailment ({outage_h:,.0f} hours) are not the wind's stops, and count as downtime."
    )
    basis = Basis("turbine", TURBINE_LABEL, text)
    return Status(steps, basis, power, log, idle_power, None, check, Neighbours(borrowed_wind))


def _never_runs(site: Site, power: pd.Series, neighbours: Neighbours) -> bool:
    """Whether the turbine is dead.

    A column of zeros may just be the wrong column, so its neighbours or its log have to bear that
    out.
    """
    if not shows_stops(power):
        return False
    if neighbours.curve is not None and power.count():
        return True
    if (
        site.log is None
        or (power > (site.facts.stated.idle_power or 0) * site.facts.power_scale).any()
    ):
        return False
    stops = site.log[site.log.cause.isin(["curtailed", *OUTAGES])]
    stops = stops.assign(end=stops.end.fillna(power.index[-1].tz_localize(None)))
    return bool(
        share_covered(stops, power.index)[is_chosen(power.index, site.facts.months)].mean() > 0.5
    )


def _of_dead_turbine(
    site: Site, speed: pd.Series, power: pd.Series, space: StateSpace, neighbours: Neighbours
) -> Status:
    power = power * 0
    log = check = None
    if site.log is not None:
        log, check = checked_log(site.log, speed, power, 0, space, site.facts.months)
    valued = "The energy that it lost is unknown, since it has no measured power curve."
    if neighbours.curve is not None:
        valued = "The energy that it lost comes from its neighbours' measured power curve."
    warn_gravely(f"The turbine never makes power, so it counts as out throughout. {valued}")
    basis = Basis("turbine", TURBINE_LABEL, "No count: the turbine never runs.")
    steps = status_without_production(power, log)
    return Status(steps, basis, power, log, 0, None, check, neighbours)


def _is_logged_out(log: pd.DataFrame | None, speed: pd.Series) -> Array | bool:
    """The steps that lie in a logged outage. Elsewhere, a low reading may be a real calm."""
    return log is not None and share_covered(log[log.cause.isin(OUTAGES)], speed.index) > 0


def _say_borrowed(borrowed_wind: pd.Series, steps: pd.Series) -> None:
    stands = ~steps.isin([PRODUCING, UNKNOWN])
    hours = (stands & borrowed_wind.notna()).sum() * step_hours(steps)
    if hours >= 1:
        warn(
            f"It stood for {hours:,.0f} hours with its anemometer out. Its neighbours' wind tells "
            "the cause and the energy lost then."
        )


def wind_at_turbine(site: Site) -> pd.Series:
    """The site's own wind on the steps of its power, with short gaps bridged."""
    return at_most_every(bridged(site.wind), STEP)
