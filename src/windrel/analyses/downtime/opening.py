"""What an operator sees first: the turbines by the energy that they lost, and the worst outages."""

from collections.abc import Iterator

import pandas as pd

from windrel.analyses.downtime import CAUSES
from windrel.analyses.downtime.findings import largest_causes, printable
from windrel.core.study_tables import StudyTables

_LISTED = 3


def opening(results: StudyTables) -> Iterator[tuple[str, pd.DataFrame]]:
    downtime = results["downtime"]
    if downtime.site.nunique() < 2:
        return
    shares = 100 * downtime.pivot(index="site", columns="cause", values="share")
    losses = downtime.pivot(index="site", columns="cause", values="lost_mwh")
    losses = losses.drop(columns=["low_wind", "no_data"])
    lost = losses.sum(axis=1, min_count=1)
    available = results["turbine_availability"].set_index("site").time_based
    columns = {
        "MWh lost/year": lost,
        "Most to": largest_causes(results).label.reindex(lost.index, fill_value=""),
        "Available": 100 * available,
        "Running": 100 - shares.sum(axis=1),
    }
    columns |= {label: shares[cause] for cause, label in CAUSES.items() if cause != "derated"}
    ranked = pd.DataFrame(columns).sort_values(["MWh lost/year", "Outage"], ascending=False)
    title = "The turbines by their lost energy, and their time in %"
    yield title, ranked.rename_axis("Turbine").reset_index()

    longest = results["outages"].nlargest(_LISTED, "hours")
    headings = {"site": "Turbine", "start": "From", "hours": "Hours", "lost_mwh": "Lost (MWh)"}
    if "name" in longest and longest.name.notna().any():
        longest = longest.assign(name=printable(longest.name))
        headings["name"] = "Logged as"
    if len(longest):
        yield "The longest outages", longest[list(headings)].rename(columns=headings)
