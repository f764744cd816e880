"""The step that finds the droughts of each site, and of all together."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.analyses.droughts import TOGETHER
from windrel.analyses.droughts.counting import drought_tables
from windrel.core.arrays import Array
from windrel.core.errors import InputError, collected_warnings, set_aside
from windrel.core.states import StateSpace
from windrel.site.concepts import Site, Status
from windrel.site.facts import RATED_QUANTILE, Facts
from windrel.site.output import curve_at, output_kw
from windrel.site.together import (
    capacity_shares,
    common_grid,
    fleet_mean,
    means_on,
    place_in_time,
    shared_months,
)
from windrel.sources.curves.curve import Curve


def find_droughts(
    sites: Mapping[str, Site],
    records: Mapping[str, pd.Series],
    statuses: Mapping[str, Status],
    space: StateSpace,
    curve: Curve | None,
    capacities: dict[str, float],
) -> Outputs:
    """The sites are read one at a time, so that memory does not grow with their number."""

    def output_of(name: str) -> _Output | None:
        if name not in records:
            return _output_without_wind(sites[name], capacities.get(name))
        return _output(sites[name], records[name], statuses.get(name), curve, space)

    tables = []
    places = {}
    seasons = []
    for name in sites:
        if output := output_of(name):
            seasons.append(output.facts.months)
            tables.append(_tables(name, output.share, output.basis, output.facts.months))
            places[name] = place_in_time(output.facts, output.share) | {"basis": output.basis}
    if len(places) > 1:
        rows = pd.DataFrame.from_dict(places, orient="index")
        basis = rows.basis.iloc[0] if rows.basis.nunique() == 1 else "mixed"
        try:
            together = _fleet_output(rows, output_of, capacities)
            tables.append(_tables(TOGETHER, together, basis, shared_months(seasons)))
        except InputError as error:
            set_aside(f"No droughts for the sites together: {error}")
    if not tables:
        return {}
    summaries, years = zip(*tables, strict=True)
    return {"droughts": pd.concat(summaries), "drought_years": pd.concat(years)}


class _Output(NamedTuple):
    """As a share of capacity, from the turbine's `power` or from the `curve`, and its clock."""

    share: pd.Series
    basis: str
    facts: Facts


def _output(
    site: Site, record: pd.Series, status: Status | None, curve: Curve | None, space: StateSpace
) -> _Output | None:
    facts = site.facts
    power = status.power if status else None
    if power is not None and (rated := _capacity(power, facts)) > 0:
        return _Output((power / rated).clip(0, 1), "power", facts)
    if power is not None and status and status.basis.name == "turbine":  # it never runs
        return _Output(power * 0, "power", facts)
    if curve is None:
        return None
    if facts.correction:  # the record keeps the reference's clock
        facts = facts._replace(clock=facts.correction.clock, correction=None)
    return _Output(output_kw(curve_at(site, curve), space, record) / curve.rated_kw, "curve", facts)


def _output_without_wind(site: Site, capacity_mw: float | None) -> _Output | None:
    """A region never runs at its full capacity, so that is best stated."""
    if site.power is None:
        return None
    rated = _capacity(site.power, site.facts)
    if capacity_mw and site.facts.power_unit == "kW" and not site.facts.power_unit_is_open:
        rated = max(rated, 1_000 * capacity_mw)
    return _Output((site.power / rated).clip(0, 1), "power", site.facts) if rated > 0 else None


def _capacity(power: pd.Series, facts: Facts) -> float:
    if facts.power_unit == "share" and not facts.power_unit_is_open:
        return 1
    return float(power.quantile(RATED_QUANTILE))


def _tables(
    name: str, output: pd.Series, basis: str, months: Sequence[int]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    summary, by_year = drought_tables(output, months)
    return summary.assign(site=name, basis=basis), by_year.assign(site=name)


def _fleet_output(
    places: pd.DataFrame, output_of: Callable[[str], _Output | None], capacities: dict[str, float]
) -> pd.Series:
    shares = capacity_shares(places.index, capacities)
    with collected_warnings():  # the analysis `fleet` warns of clocks that were assumed
        grid = common_grid(places)

    def on_grid(name: str) -> Array:
        output = output_of(name)
        assert output
        return means_on(grid, name, output.share)

    mean = fleet_mean(grid, shares, on_grid)
    if mean.count() < 2:
        raise InputError("They never have data at one time.")
    return mean
