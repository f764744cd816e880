"""The stops on the best basis at hand, in numbers and in plain words."""

from collections.abc import Iterator

import pandas as pd

from windrel.core.study_tables import StudyTables
from windrel.core.wording import amount, shown


def best_stops(results: StudyTables) -> pd.DataFrame:
    """For each site, the row of all its stops on its best basis, with that basis's words."""
    every = results["stops"].query("cause == 'any' and min_duration_h == 0")
    return every.merge(results["stop_bases"].query("best")).set_index("site")


def findings(results: StudyTables, site: str) -> Iterator[str]:
    if site not in (best := best_stops(results)).index:
        return
    row = best.loc[site]
    if pd.isna(row.per_year):
        yield row.rests_on
        return
    stops = results.of("stops", [site])
    within = ""
    if pd.notna(row.lower):
        within = f" (likely range {row.lower:,.0f} to {row.upper:,.0f})"
    length = ""
    if pd.notna(row.mean_h):
        length = f", for {shown(row.mean_h, ',.1f')} h on average"
    yield (
        f"The wind stops the turbine {amount(row.per_year, 'time')} a year{within}{length}, which "
        f"is {shown(row.share, '.1%')} of the time. Basis: {row.label}."
    )
    own = stops[stops.basis == row.basis].set_index(["cause", "min_duration_h"]).per_year
    if row.per_year:
        yield (
            f"Of those stops, {own['any', 6]:,.0f} last 6 hours or more, and "
            f"{own['storm', 0]:,.0f} are for storms."
        )
    yield f"How they are counted: {row.rests_on[0].lower()}{row.rests_on[1:]}"
    if row.basis != "turbine" and pd.notna(row.cut_out):
        yield (
            "Real turbines stop for storms more often than their nominal cut-out implies, since "
            "gusts trip them: one did so 70 times in a year, where the rule gives 8."
        )
    yield from results.of("stop_bases", [site]).query("basis == 'fitted'").rests_on
