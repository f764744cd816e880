"""The live chart of the droughts."""

from collections.abc import Iterator

import pandas as pd

from windrel.analyses.droughts import TOGETHER
from windrel.core.names import FEW_SITES
from windrel.core.study_tables import StudyTables
from windrel.plotting.charts import Chart

_WORDS = {"mean_below": "Averages under", "always_below": "Always under"}


def charts(results: StudyTables) -> Iterator[Chart]:
    """For a few sites a line each, and for many their median."""
    table = results["drought_years"]
    if table.year.nunique() < 2:
        return
    table = table.assign(days=table.hours / 24, is_other=table.threshold != 0.1)
    table = table.sort_values(["rule", "is_other", "threshold"], ascending=[False, True, True])
    table["choice"] = table.rule.map(_WORDS) + table.threshold.map(" {:.0%} of capacity".format)
    table["line"] = "At " + table.site
    if table.site.nunique() > FEW_SITES / 4:
        table["line"] = "The median site"
    table.loc[table.site == TOGETHER, "line"] = "All sites together"
    parts = []
    for choice, rows in table.groupby("choice", sort=False):
        wide = rows.pivot_table("days", "return_years", "line", "median")
        parts.append(wide.reset_index().assign(choice=choice))
    lines = {name: name for name in table.line.unique()}
    yield Chart.of(
        pd.concat(parts),
        "return_years",
        lines,
        title="The length of a drought, against how seldom it comes",
        x_label="Once in so many years",
        y_label="Days",
        choose="Output",
    )
