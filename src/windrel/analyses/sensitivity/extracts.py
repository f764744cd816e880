"""The sweep with a row for each site and combination, as a paper or the page shows it."""

import pandas as pd

from windrel.analyses.sensitivity.sweep import KEYS
from windrel.core.indicators import LEADING
from windrel.core.study_tables import StudyTables
from windrel.plotting.choices import Extract


def sensitivity(results: StudyTables, spec: Extract) -> pd.DataFrame:
    return by_combination(results["sensitivity"], spec.indicators or LEADING)


def by_combination(table: pd.DataFrame, names: list[str] | tuple[str, ...]) -> pd.DataFrame:
    """A column for each indicator, with its bounds."""
    first = table[table.indicator == names[0]].reset_index(drop=True)
    wide = first[["site", *KEYS]].copy()
    for name in names:
        rows = table[table.indicator == name].reset_index(drop=True)
        wide[name] = rows.value
        if table.lower.notna().any():
            wide[f"{name}_lower"] = rows.lower
            wide[f"{name}_upper"] = rows.upper
    wide["misses_record"] = first.note.notna() & first.value.notna()
    return wide


def swept_keys(table: pd.DataFrame) -> list[str]:
    """The settings that take several values at a site."""
    counts = table.groupby("site")[KEYS].nunique(dropna=False).max()
    return [key for key in KEYS if counts[key] > 1]
