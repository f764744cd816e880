"""The papers' printed numbers beside ours. They are used for this comparison and nothing else."""

from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.common.choices import Condition
from windrel.analyses.common.results import Results
from windrel.analyses.validation.extracts import under
from windrel.core.storage import bundled

_ALL_SITES = "all"


def published_table(results: Results, paper: str) -> pd.DataFrame:
    """Each `quantity` is a column of a result table, then the keys of its row as key=value."""
    printed = pd.read_csv(bundled("resources", "published", f"{paper}.csv"))
    sites = results["sites"].set_index("site")
    shown = {row.stand_in_for: name for name, row in sites.iterrows() if pd.notna(row.stand_in_for)}
    rows = []
    for row in printed.to_dict("records"):
        site = shown.get(row["site"], row["site"])
        computed = _computed(results, row["table"], site, row["quantity"])
        if row["site"] in shown:
            verdict = "not comparable"
        elif np.isnan(computed):
            verdict = "not computed"
        else:
            verdict = (
                "agrees" if abs(computed - row["published"]) <= row["tolerance"] else "differs"
            )
        about = sites.loc[site] if site in sites.index else {}
        notes = [str(text) for text in (row["note"], about.get("note")) if pd.notna(text)]
        rows.append(
            {key: row[key] for key in ("item", "quantity", "published", "tolerance")}
            | {"paper": paper, "site": site, "computed": computed, "verdict": verdict}
            | {"source": about.get("source"), "note": " ".join(notes) or None}
        )
    return pd.DataFrame(rows)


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
    # Several rows are a curve, of which the paper gives the peak.
    return float(rows[column].max())
