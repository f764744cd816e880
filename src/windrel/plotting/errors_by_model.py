"""The errors of the validation side by side, as the indexed paper's table 5 has them."""

import pandas as pd

from windrel.core.indicators import PROBABILITIES

ON_PAPERS_CURVES = "_on_papers_curves"
MEASURES = {"paper_rmse_percent": "the paper's curves", "rmse_percent": "all frequent conditions"}


def errors_by_model(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """A column of `rmse_percent` for each model, and one of `paper_rmse_percent` if that is known.

    The `keys` identify a row, and `indicator` is among them.
    """
    order = {key: table[key].unique() for key in keys}
    order["indicator"] = [name for name in PROBABILITIES if name in order["indicator"]]
    rows = pd.MultiIndex.from_product(order.values(), names=keys)
    models = table.model.unique()

    def by_model(column: str) -> pd.DataFrame:
        return table.pivot(index=keys, columns="model", values=column).reindex(rows)[models]

    wide = by_model("rmse_percent")
    if table.paper_rmse_percent.notna().any():
        wide = wide.join(by_model("paper_rmse_percent").add_suffix(ON_PAPERS_CURVES))
    return wide.rename_axis(columns=None).reset_index()
