"""The live chart of the joint stops."""

from collections.abc import Iterator

from windrel.core.study_tables import StudyTables
from windrel.plotting.charts import Chart


def charts(results: StudyTables) -> Iterator[Chart]:
    table = results["fleet"].eval("percent = 100 * stopped_share")
    lines = {"hours_per_year": "Counted", "independent_hours_per_year": "If independent"}
    yield Chart.of(
        table,
        "percent",
        lines,
        title="Time with at least this much of the fleet stopped",
        x_label="% of the fleet",
        y_label="Hours a year",
    )
