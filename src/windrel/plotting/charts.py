"""A live chart of the report."""

from typing import Any, Literal, NamedTuple

import pandas as pd


class Chart(NamedTuple):
    """`rows` has the column `x` and one for each line, whose name is its label.

    It may have `site`, and `choice`: the reader sees the rows of one value of each. A line whose
    label ends in ", counted" is dotted, in the colour of the line that it checks. Charts with the
    same `choose` label share a menu. A chart that `leads` stands on the first screen.
    """

    title: str
    x_label: str
    y_label: str
    rows: pd.DataFrame
    kind: Literal["lines", "bars"] = "lines"
    choose: str = ""
    leads: bool = False

    @classmethod
    def of(
        cls, table: pd.DataFrame, x: str, lines: dict[str, str], *labels: str, **more: Any
    ) -> "Chart":
        """From the columns `x` and `lines` of a table. `labels` are the title and the axes."""
        kept = [name for name in ("site", "choice", x, *lines) if name in table]
        title, x_label, y_label = labels
        return cls(title, x_label, y_label, table[kept].rename(columns={x: "x"} | lines), **more)
