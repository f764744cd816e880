"""The live chart of the energy."""

from collections.abc import Iterator

from windrel.core.results import Results
from windrel.plotting.charts import Chart


def charts(results: Results) -> Iterator[Chart]:
    years = results["annual_energy"].query("model == 'observed'")
    labels = "The energy of each whole year of the record", "Year", "MWh"
    yield Chart.of(years, "year", {"mwh": "MWh"}, *labels, kind="bars")
