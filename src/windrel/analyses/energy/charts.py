"""The live chart of the energy."""

from collections.abc import Iterator

from windrel.core.results import Results
from windrel.plotting.charts import Chart


def charts(results: Results) -> Iterator[Chart]:
    years = results["annual_energy"].query("model == 'observed'")
    yield Chart.of(
        years,
        "year",
        {"mwh": "MWh"},
        title="The energy of each whole year of the record",
        x_label="Year",
        y_label="MWh",
        kind="bars",
    )
