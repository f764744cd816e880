"""The differences, as a short table for a paper."""

import pandas as pd

from windrel.core.indicators import LEADING
from windrel.core.study_tables import StudyTables
from windrel.plotting.choices import Extract


def differences(results: StudyTables, spec: Extract) -> pd.DataFrame:
    table = results["differences"]
    table = table[table.indicator.isin(spec.indicators or LEADING)].reset_index(drop=True)
    return table.rename(columns={"lower": "difference_lower", "upper": "difference_upper"}).drop(
        columns="paired"
    )
