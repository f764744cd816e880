"""The joint stops of a fleet, its pairs, and its producing share as a series with states."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.analyses.fleet import SHARES
from windrel.analyses.fleet.independent import if_independent
from windrel.analyses.fleet.outages import outages_by_extent
from windrel.analyses.fleet.states import state_tables
from windrel.core.arrays import Array, ratio, stretches
from windrel.core.errors import NoModelError, fail_in_part, warn
from windrel.core.months import missing_months
from windrel.core.names import ALL_SITES, HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.core.states import GAP
from windrel.core.storage import seed_for
from windrel.site.concepts import Site, Status
from windrel.site.together import (
    LEAST_COVERED,
    STOPPED,
    capacity_shares,
    common_grid,
    fleet_mean,
    place_in_time,
    shared_months,
    stopped_on,
)
from windrel.stats.counting import Tally
from windrel.stats.status import LOW_WIND, PRODUCING, UNKNOWN

MOST_PAIRED = 100  # sites
_EARTH_KM = 6_371.0
_LONGEST_LULLS = 10  # that are listed


def pool_fleet(
    sites: Mapping[str, Site],
    statuses: Mapping[str, Status],
    capacities: dict[str, float],
    generator: str,
    horizon_h: float,
    seed: int,
) -> Outputs:
    """The sites are read one at a time, so that memory does not grow with their number."""
    if len(statuses) < 2:
        raise NoModelError("A fleet needs two sites with a record.")
    rows = {name: _row(sites[name], status) for name, status in statuses.items()}
    places = pd.DataFrame.from_dict(rows, orient="index")
    grid = common_grid(places)
    shares = capacity_shares(places.index, capacities)

    def stopped(name: str) -> Array:
        return stopped_on(grid, name, statuses[name].steps)

    def stopped_or_nan(name: str) -> Array:
        steps = stopped(name)
        return np.where(steps == GAP, np.nan, steps)

    evenly_spread = np.linspace(0, len(places) - 1, MOST_PAIRED).round().astype(int)
    paired = places.iloc[np.unique(evenly_spread)]
    tables = {"fleet_pairs": _pairs(paired, np.array([stopped(name) for name in paired.index]))}
    share = fleet_mean(grid, shares, stopped_or_nan).round(9)
    if share.count() < 2:
        fail_in_part(
            f"The sites never have data for {LEAST_COVERED:.0%} of the capacity at one time. "
            "Check their periods."
        )
        return tables
    if lacking := missing_months(share, shared_months(places.months)):
        warn(f"Seasons are missing: the sites share under a week of data in {lacking}.")
    own_seed = seed_for(seed, ALL_SITES, "fleet")
    each_site = ((name, stopped(name)) for name in places.index)
    independent = if_independent(share, shares, each_site, own_seed)
    joint, tables["fleet_lulls"] = _joint_stops(share, own_seed)
    step_h = step_hours(share)
    tables["fleet"] = joint.join(independent).assign(
        n_sites=len(places),
        step_minutes=step_h * 60,
        years=share.count() * step_h / HOURS_PER_YEAR,
        basis=_basis(places),
    )
    turbines = places.index[places.basis == "turbine"]
    if len(turbines) > 1:
        each_turbine = ((name, statuses[name].steps) for name in turbines)
        tables["fleet_outages"] = outages_by_extent(grid, each_turbine)
    return tables | state_tables(1 - share, generator, horizon_h)


def _row(site: Site, status: Status) -> dict[str, Any]:
    return place_in_time(site.facts, status.steps) | {
        "lat": site.facts.stated.lat,
        "months": site.facts.months,
        "basis": status.basis.name,
        "error_factor": status.basis.error_factor,
    }


def _basis(sites: pd.DataFrame) -> str:
    """The sites' common basis, or "mixed". Warns of what restoring cannot know."""
    if ((sites.basis == "ten_minute") & (sites.error_factor > 1)).sum() > 1:
        warn(
            "Each site's 10-minute fluctuations are drawn on their own. The turbines of one farm "
            "share theirs, so there the time with all stopped comes out too low: by 5% at "
            "the one farm that was checked."
        )
    return str(sites.basis.iloc[0]) if sites.basis.nunique() == 1 else "mixed"


def _joint_stops(share: pd.Series, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = []
    lulls = []
    step = share.index[1] - share.index[0]
    for least in SHARES:
        status = np.select([share.isna(), share >= least], [UNKNOWN, LOW_WIND], PRODUCING)
        tally = Tally(pd.Series(status, share.index))
        events = tally.table(1, seed, "per_year").iloc[0]
        time = tally.table(1, seed, "share").iloc[0]
        starts, lengths = stretches((share >= least).to_numpy())
        hours = lengths * step_hours(share)
        rows.append(
            {
                "stopped_share": least,
                "hours_per_year": time.share * HOURS_PER_YEAR,
                "hours_lower": time.lower * HOURS_PER_YEAR,
                "hours_upper": time.upper * HOURS_PER_YEAR,
                "events_per_year": events.per_year,
                "events_lower": events.lower,
                "events_upper": events.upper,
                "mean_h": events.mean_h,
                "longest_h": hours.max(initial=0),
            }
        )
        longest = np.argsort(-lengths, kind="stable")[:_LONGEST_LULLS]
        start = share.index[starts[longest]]
        listed = {
            "stopped_share": least,
            "rank": np.arange(len(start)) + 1,
            "start": start,
            "end": start + lengths[longest] * step,
            "hours": hours[longest],
        }
        lulls.append(pd.DataFrame(listed))
    return pd.DataFrame(rows), pd.concat(lulls)


def _pairs(sites: pd.DataFrame, status: Array) -> dict[str, Any]:
    """Each pair is judged on the steps at which both have data."""
    # Over (site, other site), the steps at which both have data, the first stops, and both stop.
    shape = (len(sites), len(sites))
    known = np.zeros(shape)
    first_stops = np.zeros(shape)
    both_stop = np.zeros(shape)
    for part in np.array_split(status, status.shape[1] // 50_000 + 1, axis=1):  # to save memory
        valid = (part != GAP).astype(np.float32)
        stopped = (part == STOPPED).astype(np.float32)
        known += valid @ valid.T
        first_stops += stopped @ valid.T
        both_stop += stopped @ stopped.T
    one, two = np.triu_indices(len(sites), 1)
    return {
        "site": sites.index[one],
        "other": sites.index[two],
        "distance_km": _distance_km(sites.iloc[one], sites.iloc[two]),
        "both_stopped": ratio(both_stop, known)[one, two],
        "ratio": ratio(both_stop * known, first_stops * first_stops.T)[one, two],
    }


def _distance_km(sites: pd.DataFrame, others: pd.DataFrame) -> Array:
    """Along the great circle, by the haversine formula."""
    lat, lon = np.radians(sites[["lat", "lon"]].to_numpy(float)).T
    other_lat, other_lon = np.radians(others[["lat", "lon"]].to_numpy(float)).T
    north_south = np.sin((lat - other_lat) / 2) ** 2
    east_west = np.cos(lat) * np.cos(other_lat) * np.sin((lon - other_lon) / 2) ** 2
    return np.asarray(2 * _EARTH_KM * np.arcsin(np.sqrt((north_south + east_west).clip(0, 1))))
