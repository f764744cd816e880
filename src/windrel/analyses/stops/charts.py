"""The live charts of the stops."""

from collections.abc import Iterator

from windrel.core.results import Results
from windrel.plotting.charts import Chart


def charts(results: Results) -> Iterator[Chart]:
    months = results["stop_months"].eval("stopped = 100 * share")
    for column, title, unit in (
        ("per_month", "Stops in each month", "Stops"),
        ("stopped", "Time stopped in each month", "% of the time"),
    ):
        yield Chart.of(
            months, "month", {column: unit}, title, "Month", unit, kind="bars", leads=True
        )
    stops = results["stops"].query("cause == 'any'").merge(results["stop_bases"])
    wide = stops.pivot(index=["site", "min_duration_h"], columns="label", values="per_year")
    labels = "Stops that last at least so long", "Hours", "Stops a year"
    yield Chart.of(wide.reset_index(), "min_duration_h", {name: name for name in wide}, *labels)
