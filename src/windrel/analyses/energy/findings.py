"""The energy, in plain words."""

from collections.abc import Iterator

from windrel.core.study_tables import StudyTables
from windrel.core.wording import shown


def findings(results: StudyTables, site: str) -> Iterator[str]:
    rows = results.of("energy", [site])
    if rows.empty:
        return
    own = rows[rows.model == "observed"].iloc[0]
    made = shown(own.annual_mwh)
    season = results.seasons.get(site)
    each = "a season" if season else "a year"
    which = f" ({season})" if season else ""
    yield (
        f"The record's wind gives {made} MWh {each}{which} before losses, a capacity factor of "
        f"{own.capacity_factor:.1%}."
    )
    if own.lost_mwh > 0:
        yield f"Stopping above the cut-out costs {shown(own.lost_mwh)} MWh {each}."
    if own.restart_lost_mwh > 0:
        yield f"Waiting for the restart speeds costs {shown(own.restart_lost_mwh)} MWh {each}."
