"""What an operator sees first: the turbines by the energy that they lost, and the worst outages."""

from collections.abc import Iterator

import pandas as pd

from windrel.analyses.downtime import CAUSES
from windrel.core.study_tables import StudyTables

_LISTED = 3
_LONGEST_NAME = 40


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
        "Most to": losses.fillna(0).idxmax(axis=1).where(lost > 0, "").str.replace("_", " "),
        "Available": 100 * available,
        "Running": 100 - shares.sum(axis=1),
    }
    columns |= {label: shares[cause] for cause, label in CAUSES.items() if cause != "derated"}
    ranked = pd.DataFrame(columns).sort_values("MWh lost/year", ascending=False, kind="stable")
    title = "The turbines by their lost energy, and their time in %"
    yield title, ranked.rename_axis("Turbine").reset_index()

    longest = results["outages"].nlargest(_LISTED, "hours")
    headings = {"site": "Turbine", "start": "From", "hours": "Hours", "lost_mwh": "Lost (MWh)"}
    if "name" in longest and longest.name.notna().any():
        printable = longest.name.fillna("").str.replace(r"[\x00-\x1f\x7f]", " ", regex=True)
        longest = longest.assign(name=printable.str[:_LONGEST_NAME])
        headings["name"] = "Logged as"
    if len(longest):
        yield "The longest outages", longest[list(headings)].rename(columns=headings)
