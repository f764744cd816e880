"""Tables as the page shows them."""

import calendar
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from windrel.analyses.declaration import Headings
from windrel.core.names import MODEL_LABELS
from windrel.core.study_tables import StudyTables
from windrel.core.wording import bracketed_span, shown
from windrel.report.columns import heading_with_unit

_MOST_ROWS = 20_000
_CODES = ("model", "cause", "event", "quantity")  # columns whose text is windrel's own


@dataclass
class Grid:
    """Each cell is its text, and the value to sort it by. A row may belong to one site."""

    title: str
    headings: list[str]
    rows: list[list[tuple[str, Any]]]
    sites: list[int | None]

    @classmethod
    def of(
        cls,
        title: str,
        frame: pd.DataFrame,
        form: str = ".4g",
        sites: Sequence[str] = (),
        forms: Mapping[str, str] | None = None,
    ) -> "Grid":
        """With `sites`, the reader's choice among them takes the place of the column `site`.

        A column that is in `forms` has that format. In the others, whole numbers and thousands
        have no decimals, and the rest have the `form`.
        """

        def cell(column: str, value: Any) -> tuple[str, Any]:
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            if not is_number or pd.isna(value):
                return shown(value, form), None
            if forms and column in forms:
                return shown(value, forms[column]), value
            is_whole = value % 1 == 0 or abs(value) >= 1_000
            return shown(value, ",.0f" if is_whole else form), value

        frame = frame[:_MOST_ROWS]
        times = frame.select_dtypes(["datetime", "datetimetz"])
        frame = frame.assign(**{name: times[name].dt.strftime("%Y-%m-%d %H:%M") for name in times})
        owners: list[int | None] = [None] * len(frame)
        if sites and "site" in frame:
            number = {site: at for at, site in enumerate(sites)}
            owners = [number[site] for site in frame.site]
            frame = frame.drop(columns="site")
        rows = [[cell(*item) for item in row.items()] for row in frame.to_dict("records")]
        return cls(title, [str(name).replace("_", " ") for name in frame.columns], rows, owners)

    @classmethod
    def of_opening(cls, title: str, frame: pd.DataFrame) -> "Grid":
        """With one decimal in every column of fractions, so that its numbers line up."""
        return cls.of(title, frame, forms=dict.fromkeys(frame.select_dtypes("float"), ",.1f"))

    @classmethod
    def of_columns(
        cls, title: str, table: pd.DataFrame, headings: Headings, sites: Sequence[str]
    ) -> "Grid":
        """Some columns of a result table, in words. One that is empty throughout is left out."""
        columns = [name for name in headings if name in table and table[name].notna().any()]
        forms = {name: each[1] for name, each in headings.items() if isinstance(each, tuple)}
        table = table[["site", *columns] if sites else columns].copy()
        for name in table.columns.intersection(_CODES):
            table[name] = table[name].replace(MODEL_LABELS).str.replace("_", " ")
        grid = cls.of(title, table, ".3g", sites, forms)
        grid.headings = [
            headings[name][0] if name in forms else str(headings[name]) for name in columns
        ]
        if "month" in columns:
            at = columns.index("month")
            for row in grid.rows:
                row[at] = (calendar.month_name[row[at][1]] or "All", row[at][1])
        return grid

    @classmethod
    def of_extract(cls, title: str, frame: pd.DataFrame, sites: Sequence[str] = ()) -> "Grid":
        """With its headings in words, and with each interval in the cell of its value."""
        bounded = [name for name in frame if f"{name}_lower" in frame]
        bounds = [f"{name}_{side}" for name in bounded for side in ("lower", "upper")]
        values = frame.drop(columns=bounds)
        grid = cls.of(title, values, "#.3g", sites)
        names = [name for name in values if not (sites and name == "site")]
        grid.headings = [heading_with_unit(name) for name in names]
        for name in bounded:
            at = names.index(name)
            spans = zip(frame[f"{name}_lower"], frame[f"{name}_upper"], strict=True)
            for row, (lower, upper) in zip(grid.rows, spans, strict=False):
                text, number = row[at]
                row[at] = (text + bracketed_span(lower, upper, "#.3g"), number)
        return grid


def quality(results: StudyTables, most: int) -> Grid:
    sites = results["sites"][:most]
    days = {key: sites[key].dt.strftime("%Y-%m-%d") for key in ("start", "end")}
    headings = {"site": "Site", "source": "Source", "start": "From", "end": "To", "clock": "Clock"}
    headings |= {"step_minutes": "Step (min)", "n_valid": "Values", "n_missing": "Missing"}
    headings["n_discarded"] = "Discarded"
    table = sites.assign(**days)[list(headings)].rename(columns=headings)
    title = ""
    if len(results.sites) > most:
        title = f"The first {most} sites; tables/sites.parquet has all."
    return Grid.of(title, table)
