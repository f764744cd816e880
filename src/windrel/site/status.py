"""The turbine's status: from its power if that passes its checks, and else from the wind."""

import pandas as pd

from windrel.core.companions import on_steps_of
from windrel.core.errors import NoModelError, set_aside
from windrel.core.names import TURBINE_LABEL
from windrel.core.series import at_most_every, step_hours
from windrel.core.states import StateSpace
from windrel.models.restoring import STEP
from windrel.site.concepts import Basis, Site, Status, TenMinute
from windrel.site.power import on_the_winds_clock, status_from_power
from windrel.stats.gaps import bridged
from windrel.stats.status import is_out_of_service, under_rule


def status_of(site: Site, ten_minute: TenMinute, space: StateSpace) -> Status:
    status = Status(under_rule(ten_minute.speed, space), ten_minute.basis)
    if site.power is None:
        return status
    speed = wind_at_turbine(site)
    log = None if site.log is None else on_steps_of(speed, site.log, "status")
    try:
        power = on_the_winds_clock(speed, at_most_every(site.power, STEP))
        status = status._replace(power=power)
        steps, idle_power = status_from_power(
            speed, power, space, site.facts.stated.idle_power, log, site.facts.power_scale
        )
    except NoModelError as problem:
        set_aside(f"The power was set aside, and the stops are counted in the wind: {problem}.")
        return status._replace(power_problem=str(problem))
    outage_h = is_out_of_service(steps.to_numpy()).sum() * step_hours(steps)
    text = (
        f"Runs of power at or below {idle_power:g} in light wind or a storm. Outages "
        f"and curtailment ({outage_h:,.0f} hours) are not the wind's stops, and count as downtime."
    )
    return Status(steps, Basis("turbine", TURBINE_LABEL, text), power, log, idle_power)


def wind_at_turbine(site: Site) -> pd.Series:
    """The site's own wind on the steps of its power, with short gaps bridged."""
    return at_most_every(bridged(site.wind), STEP)
