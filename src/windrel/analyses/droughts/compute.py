"""The step that finds the droughts of each site, and of all together."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from windrel.analyses.droughts import TOGETHER
from windrel.analyses.droughts.counting import drought_tables
from windrel.analyses.energy.power import curve_at, output_kw
from windrel.analyses.fleet.aligning import LEAST_COVERED, common_grid, means_on
from windrel.analyses.site import Site, Skip
from windrel.core.arrays import ratio
from windrel.core.errors import InputError, NoModelError, collected_warnings
from windrel.core.series import step_hours, step_starts
from windrel.core.states import StateSpace
from windrel.sources.curves.curve import Curve

_RATED = 0.999  # the quantile of a turbine's power that is taken for its capacity


def find_droughts(
    together: Site,
    every_site: Callable[[], Iterator[Site]],
    space: StateSpace,
    curve: Curve | None,
    capacities: dict[str, float],
) -> None:
    """The sites are read one at a time, so that memory does not grow with their number."""

    def outputs() -> Iterator[tuple[Site, pd.Series, str]]:
        for site in every_site():
            with suppress(Skip):
                yield site, *output_at(site, curve, space)

    summaries = []
    years = []

    def add(name: str, output: pd.Series, basis: str) -> None:
        summary, by_year = drought_tables(output)
        summaries.append(summary.assign(site=name, basis=basis))
        years.append(by_year.assign(site=name))

    rows = {}
    for site, output, basis in outputs():
        add(site.name, output, basis)
        rows[site.name] = _place_in_time(site, output) | {"basis": basis}
    try:
        if len(rows) > 1:
            sites = pd.DataFrame.from_dict(rows, orient="index")
            pairs = ((site.name, output) for site, output, _ in outputs())
            basis = sites.basis.iloc[0] if sites.basis.nunique() == 1 else "mixed"
            add(TOGETHER, fleet_output(sites, pairs, capacities), basis)
    except InputError as error:
        raise NoModelError(f"No droughts for the sites together: {error}") from None
    finally:
        if summaries:
            together.tables["droughts"] = pd.concat(summaries)
            together.tables["drought_years"] = pd.concat(years)


def output_at(site: Site, curve: Curve | None, space: StateSpace) -> tuple[pd.Series, str]:
    """As a share of capacity, and whether it is from the turbine's `power` or from the `curve`."""
    power = site.series("own_power")
    if power is not None and (rated := power.quantile(_RATED)) > 0:
        return (power / rated).clip(0, 1), "power"
    if curve is None:
        raise Skip
    speed = site.speed.set_axis(step_starts(site.speed.index))
    return output_kw(curve_at(site, curve, space), space, speed) / curve.rated_kw, "curve"


def fleet_output(
    sites: pd.DataFrame, outputs: Iterator[tuple[str, pd.Series]], capacities: dict[str, float]
) -> pd.Series:
    """The mean output, weighted by capacity, wherever 90% of that capacity has data."""
    if 0 < len(capacities.keys() & set(sites.index)) < len(sites):
        raise InputError("Give `capacity_mw` for every site, or for none.")
    with collected_warnings():  # the fleet's own notes speak of the clocks
        grid = common_grid(sites)
    total = np.zeros(len(grid.times))
    covered = np.zeros(len(grid.times))
    for name, output in outputs:
        values = means_on(grid, name, output)
        total += capacities.get(name, 1) * np.nan_to_num(values)
        covered += capacities.get(name, 1) * ~np.isnan(values)
    capacity = sum(capacities.get(name, 1) for name in sites.index)
    mean = pd.Series(ratio(total, covered), grid.times)
    mean = mean.where(covered >= (LEAST_COVERED - 1e-9) * capacity)
    if mean.count() < 2:
        raise InputError("They never have data at one time.")
    return mean


def _place_in_time(site: Site, output: pd.Series) -> dict[str, object]:
    about = site.row("sites")
    times = output.index.tz_localize(None)
    return {
        "start": times[0],
        "end": times[-1],
        "step_minutes": round(step_hours(output) * 60, 9),
        "clock": about["clock"],
        "lon": about["lon"],
        "hours_ahead": np.nan,
    }
