"""What an operator sees first: the turbines by the energy that they lost, and the worst outages."""

from collections.abc import Iterator

import pandas as pd

from windrel.analyses.downtime import CAUSES
from windrel.core.study_tables import StudyTables

_LISTED = 5


def opening(results: StudyTables) -> Iterator[tuple[str, pd.DataFrame]]:
    downtime = results["downtime"]
    if downtime.site.nunique() < 2:
        return
    shares = 100 * downtime.pivot(index="site", columns="cause", values="share")
    lost = downtime[downtime.cause != "low_wind"].groupby("site").lost_mwh.sum(min_count=1)
    columns = {"Lost (MWh a year)": lost, "Running": 100 - shares.sum(axis=1)}
    columns |= {label: shares[cause] for cause, label in CAUSES.items()}
    ranked = pd.DataFrame(columns).sort_values("Lost (MWh a year)", ascending=False, kind="stable")
    title = "The turbines by their lost energy, and the % of the whole period by cause"
    yield title, ranked.rename_axis("Turbine").reset_index()

    longest = results["outages"].nlargest(_LISTED, "hours")
    headings = {"site": "Turbine", "start": "From", "hours": "Hours", "lost_mwh": "Lost (MWh)"}
    if len(longest):
        yield "The longest outages", longest[list(headings)].rename(columns=headings)
