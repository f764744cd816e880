"""The live chart of the skill."""

from collections.abc import Iterator

from windrel.core.names import MODEL_LABELS
from windrel.core.study_tables import StudyTables
from windrel.plotting.charts import Chart


def charts(results: StudyTables) -> Iterator[Chart]:
    table = results["skill"].replace({"model": MODEL_LABELS}).rename(columns={"event": "choice"})
    wide = table.pivot(index=["site", "choice", "lead"], columns="model", values="skill")
    yield Chart.of(
        wide.reset_index(),
        "lead",
        {name: name for name in wide},
        title="Skill over the Markov chain, on held-out data",
        x_label="Steps ahead",
        y_label="Brier skill",
        choose="Event",
    )
