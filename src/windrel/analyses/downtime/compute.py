"""The step that accounts for a turbine's time and its lost energy."""

import numpy as np
import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.analyses.downtime.availability import availability
from windrel.analyses.downtime.chances import outage_chances
from windrel.analyses.downtime.curve import derated_steps, measured_curve
from windrel.analyses.downtime.logged import failures, logged_causes
from windrel.analyses.downtime.losses import by_cause, longest_outages, valued_steps
from windrel.core.errors import warn
from windrel.core.series import as_timedelta
from windrel.core.states import StateSpace
from windrel.site.concepts import Site, Status
from windrel.site.facts import Facts
from windrel.site.status import wind_at_turbine

_LIGHT_WIND = 1.5  # m/s above cut-in


def account_for_downtime(site: Site, status: Status, space: StateSpace, seed: int) -> Outputs:
    tables = {"log_check": pd.DataFrame([status.log_check._asdict()])} if status.log_check else {}
    if status.power is None:
        return tables
    if status.neighbours.curve is None:
        _say_open_unit(site.facts)
    to_kw = 1 if site.facts.power_unit == "kW" else np.nan
    speed = wind_at_turbine(site)
    if status.basis.name != "turbine":  # hourly power shows no stops, but still shows the curve
        is_available = (status.power > 0) | (speed < space.cut_in + _LIGHT_WIND)
        is_available &= ~derated_steps(speed, status.power, status.power > 0)
        curve = measured_curve(speed[is_available], status.power[is_available])
        return tables | {"measured_curve": curve.assign(power_kw=curve.power_kw * to_kw)}
    steps, curve = valued_steps(
        status.steps, speed, status.power, status.log, status.neighbours, site.facts.months
    )
    # The neighbours' curve is in kW, whatever was made of the unit of a turbine that never runs.
    mwh_per_unit = (to_kw if status.neighbours.curve is None else 1) / 1_000
    idle_power = (status.idle_power or 0) * site.facts.power_scale
    available = availability(steps, idle_power, mwh_per_unit, seed)
    if status.log is not None:
        available = available.assign(**failures(steps, status.log, _time_kept(site, status)))
    return tables | {
        "measured_curve": curve.assign(power_kw=curve.power_kw * to_kw),
        "downtime": by_cause(steps, mwh_per_unit, seed),
        "outages": longest_outages(steps, status.log, mwh_per_unit),
        "logged_causes": logged_causes(steps, status.log, mwh_per_unit),
        "turbine_availability": available,
        "outage_chances": outage_chances(status.steps),
    }


def _time_kept(site: Site, status: Status) -> pd.Interval:
    """From the log's first row to its last, on the power's clock."""
    assert site.log is not None and status.log is not None and status.log_check
    shift = as_timedelta(status.log_check.shift_h or 0.0)
    last = pd.Series([site.log.start.max() + shift, status.log.end.max()]).max()
    return pd.Interval(site.log.start.min() + shift, last)


def _say_open_unit(facts: Facts) -> None:
    if facts.power_unit == "share" and facts.power_unit_is_open:
        warn(
            f"The power reaches {1 / facts.power_scale:.3g}, and neither its heading nor its size "
            "tells its unit, so no energy is given. Set `power_unit` (--power-unit)."
        )
    elif facts.power_unit_is_open:
        unit = "kW" if facts.power_scale == 1 else "W"
        warn(
            f"The power has no unit, so from its size it was taken to be in {unit}. `power_unit` "
            "(--power-unit) sets another."
        )
