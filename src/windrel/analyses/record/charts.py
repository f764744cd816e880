"""The live chart of the record."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from windrel.core.study_tables import StudyTables
from windrel.plotting.charts import Chart


def charts(results: StudyTables) -> Iterator[Chart]:
    laws = results["sites"][["site", "weibull_scale", "weibull_shape", "zero_share"]]
    table = results["histogram"].merge(laws, on="site")
    table["speed"] = (table.lower + table.upper) / 2
    table["share"] = 100 * table["count"] / table.groupby("site")["count"].transform("sum")
    table["weibull"] = 100 * weibull_density(table.speed, table) * (table.upper - table.lower)
    yield Chart.of(
        table,
        "speed",
        {"share": "The record", "weibull": "Weibull fit"},
        title="How often each speed occurs",
        x_label="Wind speed (m/s)",
        y_label="% of the time",
        kind="bars",
    )


def weibull_density(speed: Any, fit: Any) -> Any:
    """In s/m, for rows of `sites`. The law is fitted to the speeds above 0, and scaled to them."""
    scaled = speed / fit.weibull_scale
    shape = fit.weibull_shape
    with np.errstate(over="ignore", invalid="ignore"):
        density = shape / fit.weibull_scale * scaled ** (shape - 1) * np.exp(-(scaled**shape))
    return density * (1 - fit.zero_share)
