"""The turbine's status: from its power if that passes its checks, and else from the wind."""

import pandas as pd

from windrel.core.arrays import Array
from windrel.core.causes import OUTAGES
from windrel.core.errors import NoModelError, set_aside, warn
from windrel.core.names import TURBINE_LABEL
from windrel.core.series import at_most_every, step_hours
from windrel.core.states import StateSpace
from windrel.models.restoring import STEP
from windrel.site.concepts import Basis, LogCheck, Site, Status, TenMinute
from windrel.site.log import checked_log
from windrel.site.power import idle_power_of, on_the_winds_clock, status_from_power
from windrel.stats.gaps import bridged
from windrel.stats.spans import share_covered
from windrel.stats.status import PRODUCING, UNKNOWN, is_out_of_service, under_rule


def status_of(
    site: Site, ten_minute: TenMinute, space: StateSpace, borrowed_wind: pd.Series | None = None
) -> Status:
    status = Status(under_rule(ten_minute.speed, space), ten_minute.basis)
    if site.power is None:
        return status
    speed = wind_at_turbine(site)
    scale = site.facts.power_scale
    log = check = None
    try:
        power = on_the_winds_clock(speed, at_most_every(site.power, STEP))
        status = status._replace(power=power)
        idle_power = idle_power_of(speed, power, space, site.facts.stated.idle_power, scale)
        if site.log is not None:
            wind = speed if borrowed_wind is None else speed.fillna(borrowed_wind)
            log, check = checked_log(site.log, wind, power, idle_power * scale, space)
        if borrowed_wind is not None:
            borrowed_wind = borrowed_wind.where(speed.isna() | _is_logged_out(log, speed))
        steps = status_from_power(speed, power, space, idle_power * scale, log, borrowed_wind)
    except NoModelError as problem:
        set_aside(f"The power was set aside, and the stops are counted in the wind: {problem}.")
        if site.log is not None:
            set_aside("The log was set aside too, since there is no power to check it against.")
            status = status._replace(log_check=LogCheck(used=False))
        return status._replace(power_problem=str(problem))
    if site.facts.months:  # a logged stop may run on into the next month
        steps = steps.where(steps.index.month.isin(site.facts.months), UNKNOWN)
    if borrowed_wind is not None:
        _say_borrowed(borrowed_wind, steps)
    outage_h = is_out_of_service(steps.to_numpy()).sum() * step_hours(steps)
    text = (
        f"Runs of power at or below {idle_power:g} in light wind or a storm. Outages "
        f"and curtailment ({outage_h:,.0f} hours) are not the wind's stops, and count as downtime."
    )
    basis = Basis("turbine", TURBINE_LABEL, text)
    return Status(steps, basis, power, log, idle_power, None, check, borrowed_wind)


def _is_logged_out(log: pd.DataFrame | None, speed: pd.Series) -> Array | bool:
    """A low reading may be a calm of this turbine's own, unless the log knows better."""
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
