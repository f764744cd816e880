"""The live charts of the jobs."""

from collections.abc import Iterator

from windrel.core.study_tables import StudyTables
from windrel.plotting.charts import Chart


def charts(results: StudyTables) -> Iterator[Chart]:
    table = results["access"].query("month > 0").rename(columns={"job": "choice"})
    table["percent"] = 100 * table.probability_in_hours
    chance = {"percent": "Chance (%)"}
    wait = {"wait_mean_h": "Mean", "wait_p50_h": "Half within", "wait_p90_h": "Nine in ten within"}
    yield Chart.of(
        table,
        "month",
        chance,
        title="The chance that the weather allows a start",
        x_label="Month",
        y_label="% of the possible starts",
        choose="Job",
    )
    yield Chart.of(
        table,
        "month",
        wait,
        title="The wait for the job to start",
        x_label="Month",
        y_label="Hours",
        choose="Job",
    )
