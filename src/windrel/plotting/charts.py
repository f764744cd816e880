"""A live chart of the report."""

from typing import Any, Literal, NamedTuple

import pandas as pd


class Chart(NamedTuple):
    """`rows` has the column `x` and one for each line, whose name is its label.

    It may have `site`, and `choice`: the reader sees the rows of one value of each. A line whose
    label has ", counted" is dotted, in the colour of the line that it checks. Charts with the
    same `choose` label share a menu, which `opens_on` the choice that the text describes, or else
    on the first. A chart that `leads` stands on the first screen, and one of `bars` has bars for
    its first column and lines for any others.
    """

    title: str
    x_label: str
    y_label: str
    rows: pd.DataFrame
    kind: Literal["lines", "bars"] = "lines"
    choose: str = ""
    opens_on: str = ""
    leads: bool = False

    @classmethod
    def of(cls, table: pd.DataFrame, x: str, lines: dict[str, str], **fields: Any) -> "Chart":
        """From the column `x` of a table, and the columns that `lines` gives a label."""
        columns = [name for name in ("site", "choice", x, *lines) if name in table]
        return cls(rows=table[columns].rename(columns={x: "x"} | lines), **fields)


def with_counted(lines: dict[str, str], column: str, words: str = "counted") -> dict[str, str]:
    """The lines, and the record's own count of each. `column` names those, as "observed_{}"."""
    return lines | {column.format(name): f"{label}, {words}" for name, label in lines.items()}
