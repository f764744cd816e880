"""An extract as a LaTeX table, laid out to fit a journal's column if it can, and else a page."""

import math
from collections.abc import Iterator
from itertools import product, takewhile
from typing import Any, NamedTuple

import pandas as pd

from windrel.core.names import COLUMN_MM
from windrel.report.columns import SWEPT_COLUMNS, heading, with_constants_in_caption
from windrel.report.latex_text import (
    cells,
    escaped,
    heading_lines,
    needs_unicode_engine,
    stacked,
    width_in_digits,
)

# Widths are in points, in a document of 10 points.
_COLUMN = COLUMN_MM / 25.4 * 72.27
_PAGE = 345
_DIGIT = {"small": 4.62, "footnotesize": 4.25, "scriptsize": 3.99}
_PADDING = 4  # on each side of a column
_MOST_COLUMNS = 6  # beyond which text that is the same in every row moves to the caption
_MOST_LINES = 42  # in one float, which cannot break across pages
_MISSES = "\u2020"

Cell = list[str]  # its lines


class Layout(NamedTuple):
    """The `groups` are columns whose text stands above their rows, in a line of its own."""

    size: str
    groups: list[str]
    has_interval_below: bool


def latex_table(table: pd.DataFrame, name: str, caption: str, mark: str) -> str:
    """A column X is shown with its interval, if there are columns X_lower and X_upper."""
    table, caption = _shortened(table.reset_index(drop=True), caption)
    layout = _layout_that_fits(table)
    columns = _columns(table, layout)
    sides = "".join("r" if _is_number(table[name]) else "l" for name in columns)
    opening = [
        r"\begin{table}",
        rf"\centering\{layout.size}\setlength{{\tabcolsep}}{{{_PADDING}pt}}",
    ]
    head = [
        r"\smallskip",
        f"\\begin{{tabular}}{{{sides}}}",
        r"\toprule",
        _row([stacked(_heading(name)) for name in columns]),
        r"\midrule",
    ]
    title = f"\\caption{{{escaped(caption)}}}\\label{{tab:{name}}}"
    lines = []
    rows_in_a_float = _rows_in_a_float(table, layout)
    for first in range(0, max(len(table), 1), rows_in_a_float):
        body = _body(table, table.index[first : first + rows_in_a_float], columns, layout)
        lines += [*opening, title, *head, *body, r"\bottomrule", r"\end{tabular}", r"\end{table}"]
        title = r"\addtocounter{table}{-1}\caption{Continued.}"
    text = "\n".join(lines) + "\n"
    needs = r"\usepackage{booktabs}"
    if needs_unicode_engine(text):
        needs += ", and XeLaTeX or LuaLaTeX with a font that has its letters"
    return f"% Needs {needs}. Every run writes this file anew ({mark}).\n{text}"


def _rows_in_a_float(table: pd.DataFrame, layout: Layout) -> int:
    lines = len(table) * (2 if layout.has_interval_below else 1)
    if layout.groups:
        lines += len(table.drop_duplicates(layout.groups))
    floats = max(math.ceil(lines / _MOST_LINES), 1)
    return max(math.ceil(len(table) / floats), 1)


def _shortened(table: pd.DataFrame, caption: str) -> tuple[pd.DataFrame, str]:
    """Without the columns that a sentence in the caption can replace."""
    constants = [name for name in SWEPT_COLUMNS if name in table]
    if len(table.columns) > _MOST_COLUMNS and "difference" not in table:
        texts = table.select_dtypes(exclude=["number", "bool"]).dropna(axis="columns")
        constants = list(dict.fromkeys([*texts, *constants]))
    table, caption = with_constants_in_caption(table, caption, constants)
    if "misses_record" in table:
        misses = table.pop("misses_record")
        if misses.any():
            table[_MISSES] = misses.map({True: _MISSES, False: ""})
            caption += f" {_MISSES} This model misses the record's shares of time."
    return table, caption


def _layout_that_fits(table: pd.DataFrame) -> Layout:
    """The plainest that fits a column. Failing that, the plainest that fits a page."""
    labels = takewhile(lambda name: name in SWEPT_COLUMNS or not _is_number(table[name]), table)
    leading = list(labels)[: len(table.columns) - 1]
    groupable = [
        name for at, name in enumerate(leading) if table.duplicated(leading[: at + 1]).any()
    ]
    groupings = [groupable[:count] for count in range(len(groupable) + 1)]
    has_intervals = any(f"{name}_lower" in table for name in table)
    layouts = [
        Layout(size, groups, is_below)
        for size, is_below, groups in product(_DIGIT, [False, True][: 1 + has_intervals], groupings)
    ]
    widths = [_width(table, layout) for layout in layouts]
    narrowest = min(widths)
    room = _COLUMN if narrowest <= _COLUMN else max(_PAGE, narrowest)
    return next(layout for layout, width in zip(layouts, widths, strict=True) if width <= room)


def _width(table: pd.DataFrame, layout: Layout) -> float:
    columns = _columns(table, layout)
    digits = 0.0
    for name, own_cells in columns.items():
        lines = {line for cell in (_heading(name), *own_cells) for line in cell}
        digits += max(map(width_in_digits, lines))
    return digits * _DIGIT[layout.size] + 2 * _PADDING * len(columns)


def _columns(table: pd.DataFrame, layout: Layout) -> dict[str, list[Cell]]:
    bounds = [f"{name}_{side}" for name in table for side in ("lower", "upper")]
    return {
        name: list(_cells_with_intervals(table, name, layout))
        for name in table
        if name not in bounds and name not in layout.groups
    }


def _cells_with_intervals(table: pd.DataFrame, name: str, layout: Layout) -> Iterator[Cell]:
    values = table[name]
    if f"{name}_lower" not in table:
        yield from ([cell] for cell in cells(values, values))
        return
    lower, upper = table[f"{name}_lower"], table[f"{name}_upper"]
    like = values
    if name == "difference":  # which may be near 0, so the interval's width sets its digits
        like = ((upper - lower) / 2).fillna(values).rename(name)
    between = " to " if name == "difference" or (lower < 0).any() else "--"
    texts = [cells(each, like) for each in (values, lower, upper)]
    for value, low, high, has_range in zip(*texts, lower < upper, strict=True):
        cell = [value, f"({low}{between}{high})"] if has_range else [value]
        yield cell if layout.has_interval_below else [" ".join(cell)]


def _body(
    table: pd.DataFrame, rows: pd.Index, columns: dict[str, list[Cell]], layout: Layout
) -> Iterator[str]:
    last_group = ""
    for row in rows:
        group = escaped(", ".join(_in_words(name, table[name][row]) for name in layout.groups))
        if group != last_group:
            yield _row([rf"\multicolumn{{{len(columns)}}}{{l}}{{\textit{{{group}}}}}"])
        last_group = group
        yield _row([_top_aligned(own[row]) for own in columns.values()])


def _in_words(column: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    words, unit = heading(column)
    return f"no {words.lower()}" if pd.isna(value) else f"{words.lower()} {value:g} {unit}"


def _top_aligned(cell: Cell) -> str:
    if len(cell) == 1:
        return cell[0]
    return r"\begin{tabular}[t]{@{}r@{}}" + r"\\".join(cell) + r"\end{tabular}"


def _heading(name: str) -> Cell:
    return [""] if name == _MISSES else heading_lines(*heading(name))


def _is_number(column: pd.Series) -> bool:
    return bool(column.name == "p_value" or pd.api.types.is_numeric_dtype(column))


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"
