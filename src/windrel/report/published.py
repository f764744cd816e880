"""The papers' printed numbers beside ours. They are used for this comparison and nothing else."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.validation.extracts import under
from windrel.core.results import Results
from windrel.core.storage import bundled
from windrel.plotting.choices import Condition

_ALL_SITES = "all"
CELLS = "mobility_cells"


def published_table(results: Results, paper: str) -> pd.DataFrame:
    """Each `quantity` is a column of a result table, then the keys of its row as key=value."""
    source = "mobility" if paper == CELLS else paper
    printed = pd.read_csv(bundled("resources", "published", f"{source}.csv"))
    sites = results["sites"].set_index("site")
    stand_ins = {real: name for name, real in sites.stand_in_for.dropna().items()}
    if paper == CELLS:
        printed = _for_each_cell(printed, results.sites)
    rows = []
    for row in printed.to_dict("records"):
        site = stand_ins.get(row["site"], row["site"])
        computed = _computed(results, row["table"], site, row["quantity"])
        is_lower_bound = row["tolerance"] == "or more"
        tolerance = np.nan if is_lower_bound else float(row["tolerance"])
        excess = computed - row["published"]
        agrees = excess >= 0 if is_lower_bound else abs(excess) <= tolerance
        if row["site"] in stand_ins or paper == CELLS:
            verdict = "not comparable"
        elif np.isnan(computed):
            verdict = "not computed"
        else:
            verdict = "agrees" if agrees else "differs"
        about = sites.loc[site] if site in sites.index else {}
        notes = [str(text) for text in (row["note"], about.get("note")) if pd.notna(text)]
        rows.append(
            {
                "paper": paper,
                "item": row["item"],
                "site": site,
                "quantity": row["quantity"],
                "published": row["published"],
                "tolerance": tolerance,
                "computed": computed,
                "verdict": verdict,
                "source": about.get("source"),
                "note": " ".join(notes) or None,
            }
        )
    return pd.DataFrame(rows)


def _for_each_cell(printed: pd.DataFrame, cells: Sequence[str]) -> pd.DataFrame:
    """The farms' Weibull laws, once for each of their cells, which are named "Farm, direction"."""
    farms = pd.DataFrame({"cell": cells, "site": [name.rpartition(",")[0] for name in cells]})
    rows = farms.merge(printed[printed.quantity.str.startswith("weibull")])
    return rows.assign(
        site=rows.cell, note="A cell that is picked by this table cannot confirm it."
    )


def _balance_h(curve: pd.DataFrame) -> float:
    apart = curve.time_h[~((curve.rr - 1).abs() <= 0.1)]
    return float(apart.max()) if curve.rocor.notna().any() else np.nan


_DERIVED: dict[str, Callable[[pd.DataFrame], float]] = {
    "rocor_start": lambda curve: float(curve.rocor.head(1).max() / curve.rocor.max()),
    "balance_h": _balance_h,
}


def _computed(results: Results, table: str, site: str, quantity: str) -> float:
    if table not in results:
        return np.nan
    column, *pairs = quantity.split()
    keys: dict[str, Any] = dict(pair.split("=") for pair in pairs)
    if site == _ALL_SITES:
        return float(results[table][column].sum())
    rows = results[table][results[table].site == site]
    if table == "validation":
        condition = {key: keys.pop(key) for key in Condition.model_fields if key in keys}
        rows = under(rows, Condition(**condition))
    for key, value in keys.items():
        rows = rows[rows[key].astype(str) == value]
    if column in _DERIVED:
        return _DERIVED[column](rows)
    # Several rows are a curve, of which the paper gives the peak.
    return float(rows[column].max())
