"""The joint stops of a fleet, its pairs, and its producing share as a series with states."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.fleet import SHARES
from windrel.analyses.fleet.aligning import LEAST_COVERED, STOPPED, Grid, common_grid, stopped_on
from windrel.analyses.fleet.independent import if_independent
from windrel.analyses.fleet.outages import outages_by_extent
from windrel.analyses.fleet.states import state_tables
from windrel.analyses.site import Site, Skip
from windrel.core.arrays import Array, ratio, stretches
from windrel.core.errors import InputError, NoModelError, warn
from windrel.core.months import missing_months
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.core.states import GAP
from windrel.stats.counting import Tally
from windrel.stats.status import LOW_WIND, PRODUCING, UNKNOWN

MOST_PAIRED = 100  # sites
_EARTH_KM = 6_371.0
_LONGEST_LULLS = 10  # that are listed


def pool_fleet(
    fleet: Site,
    every_site: Callable[[], Iterator[Site]],
    capacities: dict[str, float],
    generator: str,
    horizon_h: float,
    seed: int,
) -> None:
    """The sites are read one at a time, so that memory does not grow with their number."""
    rows = {}
    for site in every_site():
        with suppress(Skip):
            place = site.row("sites")
            rows[site.name] = site.row("account") | {"lat": place["lat"], "lon": place["lon"]}
    if len(rows) < 2:
        raise NoModelError("A fleet needs two sites with a record.")
    sites = pd.DataFrame.from_dict(rows, orient="index")
    grid = common_grid(sites)
    weight = pd.Series({name: capacities.get(name, 1.0) for name in rows})
    weight /= weight.sum()

    def statuses() -> Iterator[tuple[str, Array]]:
        for site in every_site():
            if site.name in rows:
                yield site.name, stopped_on(grid, site.name, site.series("status"))

    evenly_spread = np.linspace(0, len(sites) - 1, MOST_PAIRED).round().astype(int)
    to_pair = set(sites.index[evenly_spread])
    paired = {}
    stopped = np.zeros(len(grid.times))  # the share of the capacity, and
    covered = np.zeros(len(grid.times))  # the share that has data
    for name, status in statuses():
        stopped += weight[name] * (status == STOPPED)
        covered += weight[name] * (status != GAP)
        if name in to_pair:
            paired[name] = status
    fleet.tables["fleet_pairs"] = _pairs(sites.loc[list(paired)], np.array(list(paired.values())))
    share = pd.Series(ratio(stopped, covered).round(9), grid.times)
    share = share.where(covered >= LEAST_COVERED - 1e-9)
    if share.count() < 2:
        raise InputError(
            f"The sites never have data for {LEAST_COVERED:.0%} of the capacity at one time. "
            "Check their periods."
        )
    if lacking := missing_months(share):
        warn(f"Seasons are missing: the sites share under a week of data in {lacking}.")
    independent = if_independent(share, weight, statuses(), fleet.seed(seed, "fleet"))
    joint, fleet.tables["fleet_lulls"] = _joint_stops(share, fleet.seed(seed, "fleet"))
    step_h = step_hours(share)
    fleet.tables["fleet"] = joint.join(independent).assign(
        n_sites=len(rows),
        step_minutes=step_h * 60,
        years=share.count() * step_h / HOURS_PER_YEAR,
        basis=_basis(sites),
    )
    fleet.tables |= _outages(grid, sites.index[sites.basis == "turbine"], every_site())
    fleet.tables |= state_tables(1 - share, generator, horizon_h)


def _outages(grid: Grid, turbines: pd.Index, sites: Iterator[Site]) -> dict[str, pd.DataFrame]:
    if len(turbines) < 2:
        return {}
    statuses = ((site.name, site.series("status")) for site in sites if site.name in turbines)
    return {"fleet_outages": outages_by_extent(grid, statuses)}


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
