"""The live charts of the stops."""

from collections.abc import Iterator

from windrel.core.study_tables import StudyTables
from windrel.plotting.charts import Chart


def charts(results: StudyTables) -> Iterator[Chart]:
    months = results["stop_months"].eval("stopped = 100 * share")
    yield Chart.of(
        months,
        "month",
        {"per_month": "Stops"},
        title="Stops in each month",
        x_label="Month",
        y_label="Stops",
        kind="bars",
        leads=True,
    )
    yield Chart.of(
        months,
        "month",
        {"stopped": "% of the time"},
        title="Time stopped in each month",
        x_label="Month",
        y_label="% of the time",
        kind="bars",
        leads=True,
    )
    stops = results["stops"].query("cause == 'any' and per_year.notna()")
    stops = stops.merge(results["stop_bases"])
    wide = stops.pivot(index=["site", "min_duration_h"], columns="label", values="per_year")
    yield Chart.of(
        wide.reset_index(),
        "min_duration_h",
        {name: name for name in wide},
        title="Stops that last at least so long",
        x_label="Hours",
        y_label="Stops a year",
    )
