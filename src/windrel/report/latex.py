"""An extract as a LaTeX table, which needs the package booktabs."""

import math
import textwrap
from typing import Any

import pandas as pd

from windrel.report.columns import heading

_SPECIAL = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # which after the end of a row would be read as a length
    "*": "{*}",
    "°": r"\textdegree{}",
}
_DIGITS = 3  # significant ones, of the usual value of a column
_MOST_COLUMNS = 6  # beyond which a table may not fit the page
_MOST_INLINE = 2  # intervals; with more, the bounds get rows of their own so that the table fits


def escaped(text: str) -> str:
    return "".join(_SPECIAL.get(sign, sign) for sign in " ".join(text.split()))


def latex_table(table: pd.DataFrame, name: str, caption: str, mark: str) -> str:
    """A column X is shown with its interval, if there are columns X_lower and X_upper."""
    if len(table.columns) > _MOST_COLUMNS and len(table) > 1:
        table, caption = _with_constants_in_caption(table, caption)
    bounded = [column for column in table if f"{column}_lower" in table]
    bounds = [f"{column}_{side}" for column in bounded for side in ("lower", "upper")]
    columns = [column for column in table if column not in bounds]
    cells = pd.DataFrame({column: _cells(table[column], table[column]) for column in columns})
    lower, upper = (
        pd.DataFrame(
            {column: _cells(table[f"{column}_{side}"], table[column]) for column in bounded},
            table.index,
        )
        for side in ("lower", "upper")
    )
    if len(bounded) > _MOST_INLINE:
        lower[columns[0]] = r"\quad 95\% from"
        upper[columns[0]] = r"\quad to"
        cells = pd.concat([cells, lower, upper]).sort_index(kind="stable").fillna("")
    else:
        for column in bounded:
            has_range = table[f"{column}_lower"] < table[f"{column}_upper"]
            cells[column] += (" (" + lower[column] + "--" + upper[column] + ")").where(
                has_range, ""
            )
    sides = "".join("r" if pd.api.types.is_numeric_dtype(table[each]) else "l" for each in columns)
    lines = [
        f"% Needs \\usepackage{{booktabs}}. Every run writes this file anew ({mark}).",
        r"\begin{table}",
        r"\centering\small\setlength{\tabcolsep}{4pt}",
        f"\\caption{{{escaped(caption)}}}\\label{{tab:{name}}}",
        f"\\begin{{tabular}}{{{sides}}}",
        r"\toprule",
        _row([_stacked(*heading(column)) for column in columns]),
        r"\midrule",
        *map(_row, cells.to_numpy().tolist()),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _with_constants_in_caption(table: pd.DataFrame, caption: str) -> tuple[pd.DataFrame, str]:
    """Text that is the same in every row is said once."""
    for column in table.select_dtypes(exclude=["number", "bool"]):
        if table[column].notna().all() and table[column].nunique() == 1:
            caption += f" {heading(column)[0]}: {table[column].iloc[0]}."
            table = table.drop(columns=column)
    return table, caption


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _stacked(words: str, unit: str) -> str:
    lines = textwrap.wrap(words, 9, break_long_words=False) + [f"({unit})"] * bool(unit)
    if len(lines) == 1:
        return escaped(words)
    return r"\shortstack{" + r"\\".join(map(escaped, lines)) + "}"


def _cells(values: pd.Series, like: pd.Series) -> pd.Series:
    """All numbers of a column have the decimals that suit the values `like`."""
    if pd.api.types.is_bool_dtype(values):
        return values.map({True: "yes", False: "no"})
    if not pd.api.types.is_numeric_dtype(values):
        return values.map(lambda text: "--" if pd.isna(text) else escaped(str(text))).astype(object)
    sizes = like.abs()[lambda size: (size > 0) & (size < math.inf)]
    decimals = 0
    if (sizes % 1 > 0).any():
        decimals = max(_DIGITS - 1 - math.floor(math.log10(sizes.median())), 0)
    if like.name in ("lat", "lon"):
        decimals = 2

    def number(value: Any) -> str:
        if pd.isna(value):
            return "--"
        return r"$\infty$" if math.isinf(value) else f"{value:.{decimals}f}".replace("-", "$-$")

    return values.map(number).astype(object)
