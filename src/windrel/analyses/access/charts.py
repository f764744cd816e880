"""The live charts of the jobs."""

from collections.abc import Iterator

from windrel.core.study_tables import StudyTables
from windrel.plotting.charts import Chart


def charts(results: StudyTables) -> Iterator[Chart]:
    table = results["access"].query("month > 0").rename(columns={"job": "choice"})
    chance = {"probability_in_hours": "Within working hours", "probability": "At any hour"}
    wait = {"wait_mean_h": "Mean", "wait_p50_h": "Half within", "wait_p90_h": "Nine in ten within"}
    yield Chart.of(
        table,
        "month",
        chance,
        title="The chance that the weather allows a start",
        x_label="Month",
        y_label="Chance",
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
