"""Short tables of the validation, such as those that the papers number."""

import pandas as pd

from windrel.core.indicators import PROBABILITIES
from windrel.core.names import CONDITION_KEYS
from windrel.core.study_tables import StudyTables
from windrel.plotting.choices import Condition, Extract
from windrel.plotting.errors_by_model import errors_by_model

_ENOUGH_ORIGINS = 1_000  # more would not make a curve clearer


def under(validation: pd.DataFrame, condition: Condition) -> pd.DataFrame:
    """The rows of the `validation` table for one condition."""
    for column, value in condition.model_dump().items():
        if value is None:
            validation = validation[validation[column].isna()]
        else:
            validation = validation[validation[column] == value]
    return validation


def frequent_conditions(validation: pd.DataFrame, conditioning: str, count: int) -> list[Condition]:
    """The most frequent conditions whose curves leave their start, spread over the states."""
    rows = validation[(validation.conditioning == conditioning) & (validation.lead > 0)]
    groups = rows.groupby(list(CONDITION_KEYS), dropna=False)
    found = groups.agg(n=("n_observed", "first"), observed=("observed", "mean")).reset_index()
    movement = found.observed * (1 - found.observed) + 1e-3  # least for a curve at 0 or 1
    found["interest"] = found.n.clip(upper=_ENOUGH_ORIGINS) * movement
    found = found.sort_values("interest", ascending=False, kind="stable")
    for_each_state = 1 if conditioning == "entry" else 2
    best = found.groupby("state").head(for_each_state).head(count).sort_index()
    return [
        Condition(**row.dropna().astype(int).to_dict())
        for _, row in best[list(CONDITION_KEYS)].iterrows()
    ]


def rmse(results: StudyTables, spec: Extract) -> pd.DataFrame:
    table = results["validation"]
    table = table[table.indicator.isin(spec.indicators or PROBABILITIES)]
    if spec.model:
        table = table[table.model == spec.model]
    rows = []
    groups = table.groupby(["site", "model", "indicator"], sort=False)
    for (site, model, indicator), curves in groups:
        conditions = spec.conditions or frequent_conditions(curves, spec.conditioning or "entry", 4)
        for condition in conditions:
            found = under(curves, condition).set_index("lead")
            row = {"site": site, "model": model, "indicator": indicator}
            row |= condition.model_dump(exclude_none=True)
            row["n_observed"] = int(found.n_observed.max()) if len(found) else 0
            for lead in spec.leads:
                minutes = lead * results.step_h[site] * 60
                row[f"rmse_{minutes:g}_min"] = found.rmse.get(lead, float("nan"))
            rows.append(row)
    return pd.DataFrame(rows, columns=None if rows else ["site"])


def models(results: StudyTables, spec: Extract) -> pd.DataFrame:
    table = results["model_comparison"]
    table = table[table.conditioning == (spec.conditioning or "entry")]
    return errors_by_model(table, ["site", "indicator"])
