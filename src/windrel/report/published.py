"""The papers' printed numbers beside ours. They are used for this comparison and nothing else."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.claims.rates import hours_to_balance
from windrel.analyses.validation.extracts import under
from windrel.core.errors import NoModelError
from windrel.core.storage import bundled
from windrel.core.study_tables import StudyTables
from windrel.models.markov.generator import estimate_generator
from windrel.models.markov.model import MarkovModel, curve_arrays
from windrel.plotting.choices import Condition
from windrel.report.quantities import in_words, parsed

CELLS = "mobility_cells"
_FROM_THE_GENERATOR = ("indicators", "long_run")


def published_table(results: StudyTables, paper: str) -> pd.DataFrame:
    """Each `quantity` is a column of a result table, then the keys of its row as key=value."""
    source = "mobility" if paper == CELLS else paper
    printed = pd.read_csv(_file_of(paper))
    sites = results["sites"].set_index("site")
    stand_ins = {real: name for name, real in sites.stand_in_for.dropna().items()}
    if paper == CELLS:
        printed = _for_each_cell(printed, results.sites)
    rows = []
    for row in printed.to_dict("records"):
        site = stand_ins.get(row["site"], row["site"])
        table = row["table"]
        computed = by_holding = np.nan
        if table in results:
            computed = _computed(results.of(table, [site]), row["quantity"])
        if table in _FROM_THE_GENERATOR and site in sites.index:
            by_holding = _by_holding(results, site, table, row["quantity"])
        is_comparable = paper != CELLS and not (stand_ins and row["site"] not in sites.index)
        about = sites.loc[site] if site in sites.index else {}
        own_note = about.get("note") if site == row["site"] else None
        notes = [str(text) for text in (row["note"], own_note) if pd.notna(text)]
        rows.append(
            {
                "paper": paper,
                "item": row["item"],
                "site": row["site"],
                "computed_at": site if site in sites.index else None,
                "quantity": row["quantity"],
                "what": in_words(row["quantity"], first_state=int(source != "mobility")),
                "published": row["published"],
                "tolerance": pd.to_numeric(row["tolerance"], errors="coerce"),
                "computed": computed,
                "by_holding": by_holding,
                "verdict": _verdict(computed, row) if is_comparable else "not comparable",
                "source": about.get("source"),
                "note": " ".join(notes) or None,
            }
        )
    return pd.DataFrame(rows)


def as_printed(table: pd.DataFrame, paper: str) -> pd.Series:
    """The column `published` as the paper writes it: with all its digits, or as a bound."""
    printed = pd.read_csv(_file_of(paper), dtype=str)
    texts = printed.published.mask(printed.tolerance == "or more", "above " + printed.published)
    keys = zip(printed.quantity, printed.published.map(float), strict=True)
    text_of = dict(zip(keys, texts, strict=True))
    return pd.Series(
        [text_of[row.quantity, row.published] for row in table.itertuples()], table.index
    )


def _file_of(paper: str) -> Path:
    return bundled("resources", "published", f"{'mobility' if paper == CELLS else paper}.csv")


def _verdict(computed: float, printed: dict[Any, Any]) -> str:
    if np.isnan(computed):
        return "not computed"
    excess = computed - printed["published"]
    if printed["tolerance"] == "or more":
        return "agrees" if excess >= 0 else "differs"
    return "agrees" if abs(excess) <= float(printed["tolerance"]) else "differs"


def _for_each_cell(printed: pd.DataFrame, cells: Sequence[str]) -> pd.DataFrame:
    """The farms' Weibull laws, once for each of their cells, which are named "Farm, direction"."""
    farms = pd.DataFrame({"cell": cells, "site": [name.rpartition(",")[0] for name in cells]})
    rows = farms.merge(printed[printed.quantity.str.startswith("weibull")])
    return rows.assign(
        site=rows.cell, note="A cell that is picked by this table cannot confirm it."
    )


def _computed(rows: pd.DataFrame, quantity: str) -> float:
    """The quantity, from one site's rows of its table."""
    column, keys = parsed(quantity)
    if "backward" in rows:
        condition = {key: keys.pop(key) for key in Condition.model_fields if key in keys}
        rows = under(rows, Condition(**condition))
    for key, value in keys.items():
        rows = rows[rows[key] == value]
    if column == "balance_h":
        return hours_to_balance(rows.time_h.to_numpy(), rows.rocof, rows.rocor)
    # Several rows are a curve, of which the paper gives the peak.
    return float(rows[column].max())


def _by_holding(results: StudyTables, site: str, table: str, quantity: str) -> float:
    """The same quantity if the generator were (P - I) / dt, as the papers may have had it."""
    working = results.of("states", [site]).working.to_numpy(bool)
    counts = results.of("matrices", [site])["count"].to_numpy().reshape(-1, len(working))
    try:
        model = MarkovModel(estimate_generator(counts, results.step_h[site], "holding"), working)
    except NoModelError:
        return np.nan
    if table == "long_run":
        values = pd.Series(model.long_run(), name="value")
        return _computed(values.rename_axis("indicator").reset_index(), quantity)
    rows = results.of("indicators", [site])[["initial_state", "time_h"]]
    curves = curve_arrays(model, rows.time_h.unique())
    return _computed(rows.assign(**{name: each.ravel() for name, each in curves.items()}), quantity)
