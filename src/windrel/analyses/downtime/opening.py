"""What an operator sees first: the turbines by their lost energy, and the causes of the loss."""

from collections.abc import Iterator

import pandas as pd

from windrel.analyses.downtime import CAUSES
from windrel.analyses.downtime.findings import (
    is_yearly,
    largest_causes,
    losses,
    printable,
    with_unknown_loss,
)
from windrel.core.study_tables import StudyTables
from windrel.core.wording import years_in_words

_LISTED = 3


def opening(results: StudyTables) -> Iterator[tuple[str, pd.DataFrame]]:
    if results["downtime"].empty:
        return
    title = "The turbines by their lost energy, and their time in %"
    if results["downtime"].site.nunique() == 1:
        title = "The turbine's lost energy, and its time in %"
    if not is_yearly(results):
        title += f", over {years_in_words(results['turbine_availability'].years.max())} of data"
    yield title, worst_first(results).rename_axis("Turbine").reset_index()

    named = results["logged_causes"].query("name != ''")
    if len(named):
        largest = named.sort_values(["lost_mwh", "hours"], ascending=False).groupby("site")
        headings = {"name": "Logged as", "n": "Times", "hours": "Hours", "lost_mwh": "Lost (MWh)"}
        title = "Each turbine's largest logged causes, over the whole record"
        yield title, _headed(largest.head(_LISTED), headings)
    elif len(results["outages"]):
        headings = {"start": "From", "hours": "Hours", "lost_mwh": "Lost (MWh)"}
        yield (
            "The longest outages",
            _headed(results["outages"].nlargest(_LISTED, "hours"), headings),
        )


def worst_first(results: StudyTables) -> pd.DataFrame:
    """A row for each turbine, with its columns under their headings."""
    downtime = losses(results)
    shares = 100 * downtime.pivot(index="site", columns="cause", values="share")
    by_cause = downtime.pivot(index="site", columns="cause", values="lost_mwh")
    lost = by_cause.drop(columns=["low_wind", "no_data"]).sum(axis=1, min_count=1)
    lost = lost.mask(lost.index.isin(with_unknown_loss(results)))
    lost_heading = "MWh lost/year" if is_yearly(results) else "MWh lost"
    columns = {
        "Available": 100 * results["turbine_availability"].set_index("site").time_based,
        lost_heading: lost,
        "Most to": largest_causes(results).label.reindex(lost.index, fill_value=""),
    }
    if "log_check" in results and len(results["log_check"]):
        used = results["log_check"].set_index("site").used
        columns["Log"] = (
            used.map({True: "used", False: "set aside"}).reindex(lost.index).fillna("none")
        )
    columns["Running"] = 100 - shares.sum(axis=1)
    columns |= {label: shares[cause] for cause, label in CAUSES.items() if cause != "derated"}
    table = pd.DataFrame(columns)
    return table.sort_values([lost_heading, "Outage"], ascending=False, na_position="first")


def _headed(rows: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    if "name" in headings:
        rows = rows.assign(name=printable(rows.name))
    return rows[["site", *headings]].rename(columns={"site": "Turbine"} | headings)
