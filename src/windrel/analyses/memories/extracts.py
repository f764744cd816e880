"""The sweep of the memory, with a column for each model."""

import pandas as pd

from windrel.core.indicators import PROBABILITIES
from windrel.core.study_tables import StudyTables
from windrel.plotting.choices import Extract
from windrel.plotting.errors_by_model import errors_by_model


def memories(results: StudyTables, spec: Extract) -> pd.DataFrame:
    table = results["memories"]
    table = table[table.indicator.isin(spec.indicators or PROBABILITIES)]
    if spec.model:
        table = table[table.model == spec.model]
    return errors_by_model(table, ["site", "indicator", "memory"])
