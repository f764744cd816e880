"""The step that accounts for a turbine's time and its lost energy."""

import numpy as np
import pandas as pd

from windrel.analyses.account.evidence import on_step_starts
from windrel.analyses.account.stored import account_at, facts_of, nature_at
from windrel.analyses.downtime.availability import availability
from windrel.analyses.downtime.chances import outage_chances
from windrel.analyses.downtime.losses import by_cause, longest_outages, measured_curve, valued_steps
from windrel.analyses.site import Site, Skip
from windrel.core.companions import on_steps_of
from windrel.core.errors import warn
from windrel.core.series import at_most_every
from windrel.core.states import StateSpace
from windrel.models.restoring import STEP
from windrel.sources.files.units import TO_KW

_LIGHT_WIND = 1.5  # m/s above cut-in


def account_for_downtime(site: Site, space: StateSpace, seed: int) -> None:
    account = account_at(site)
    if account.power is None:
        raise Skip
    to_kw = kw_per_unit(facts_of(site).get("power_unit"), account.power)
    speed = at_most_every(account.own_wind, STEP)
    if account.basis != "turbine":  # hourly power shows no stops, but still shows the curve
        is_available = (account.power > 0) | (speed < space.cut_in + _LIGHT_WIND)
        curve = measured_curve(speed[is_available], account.power[is_available])
        site.tables["measured_curve"] = curve.assign(power_kw=curve.power_kw * to_kw)
        return

    logged = site.series("logged")
    if logged is not None:
        logged = on_steps_of(speed, on_step_starts(logged, nature_at(site)), "status")
    steps, curve = valued_steps(account.status, speed, account.power, logged)
    mwh_per_unit = to_kw / 1_000
    site.tables |= {
        "measured_curve": curve.assign(power_kw=curve.power_kw * to_kw),
        "downtime": by_cause(steps, mwh_per_unit, seed),
        "outages": longest_outages(steps, mwh_per_unit),
        "turbine_availability": availability(steps, account.idle_power or 0, mwh_per_unit, seed),
        "outage_chances": outage_chances(account.status),
    }


def kw_per_unit(unit: str | None, power: pd.Series) -> float:
    """With no stated unit, the size of the power tells. NaN if it could be kW, MW or a share."""
    if unit:
        return TO_KW[unit]
    highest = power.quantile(0.999)
    if highest < 25:
        warn(
            f"The power has no unit and reaches {highest:.3g}, which could be kW, MW or a share, "
            "so no energy is given. Put the unit in its column's name, as in power_mw."
        )
        return np.nan
    unit = "kW" if highest < 30_000 else "W"
    warn(f"The power has no unit, so from its size it was taken to be in {unit}.")
    return TO_KW[unit.lower()]
