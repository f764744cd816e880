"""The live chart of the energy."""

from collections.abc import Iterator

from windrel.core.study_tables import StudyTables
from windrel.plotting.charts import Chart


def charts(results: StudyTables) -> Iterator[Chart]:
    years = results["annual_energy"].query("model == 'observed'")
    yield Chart.of(
        years,
        "year",
        {"mwh": "MWh"},
        title=f"The energy of each whole {results.year_or_season(results.sites)} of the record",
        x_label="Year",
        y_label="MWh",
        kind="bars",
    )
