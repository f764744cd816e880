"""The live chart of the record."""

from collections.abc import Iterator

from windrel.core.results import Results
from windrel.plotting.charts import Chart


def charts(results: Results) -> Iterator[Chart]:
    table = results["histogram"].eval("speed = (lower + upper) / 2")
    table["share"] = 100 * table["count"] / table.groupby("site")["count"].transform("sum")
    labels = "How often each speed occurs", "Wind speed (m/s)", "% of the time"
    yield Chart.of(table, "speed", {"share": "Share (%)"}, *labels, kind="bars")
