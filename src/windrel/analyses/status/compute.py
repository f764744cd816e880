"""The steps that hand on a site's 10-minute wind and its turbine's status."""

import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.core.states import StateSpace
from windrel.site.concepts import Neighbours, Site, TenMinute
from windrel.site.status import status_of
from windrel.site.ten_minute import ten_minute_wind
from windrel.site.together import place_in_time


def restore_ten_minute(site: Site, record: pd.Series, space: StateSpace, seed: int) -> Outputs:
    return {"ten_minute": ten_minute_wind(site, record, space, seed)}


def find_status(
    site: Site, ten_minute: TenMinute, neighbours: Neighbours | None, space: StateSpace
) -> Outputs:
    status = status_of(site, ten_minute, space, neighbours)
    row = {
        "basis": status.basis.name,
        "wind": ten_minute.basis.label,
        "wind_rests_on": ten_minute.basis.rests_on,
        "error_factor": ten_minute.basis.error_factor,
        "idle_power": status.idle_power,
        "power_problem": status.power_problem,
        "has_log": site.log is not None,
        "long_term": site.facts.correction is not None,
    }
    row |= place_in_time(site.facts, status.steps)
    return {"status": status, "account": pd.DataFrame([row]).drop(columns="lon")}
