"""Tables as the page shows them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from windrel.core.study_tables import StudyTables
from windrel.core.wording import bracketed_span, shown
from windrel.report.columns import heading_with_unit

_MOST_ROWS = 20_000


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
        rounded: bool = True,
    ) -> "Grid":
        """With `sites`, the reader's choice among them takes the place of the column `site`.

        Whole numbers and thousands are shown without decimals if `rounded`.
        """

        def cell(value: Any) -> tuple[str, Any]:
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            if not is_number or pd.isna(value):
                return shown(value, form), None
            if rounded and (value % 1 == 0 or abs(value) >= 1_000):
                return shown(value, ",.0f"), value
            return shown(value, form), value

        frame = frame[:_MOST_ROWS]
        times = frame.select_dtypes(["datetime", "datetimetz"])
        frame = frame.assign(**{name: times[name].dt.strftime("%Y-%m-%d %H:%M") for name in times})
        owners: list[int | None] = [None] * len(frame)
        if sites and "site" in frame:
            owners = [sites.index(site) for site in frame.site]
            frame = frame.drop(columns="site")
        rows = [[cell(value) for value in row.values()] for row in frame.to_dict("records")]
        return cls(title, [str(name).replace("_", " ") for name in frame.columns], rows, owners)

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
    columns = ["site", "source", "start", "end", "clock", "step_minutes"]
    table = sites.assign(**days)[[*columns, "n_valid", "n_missing", "n_discarded"]]
    title = ""
    if len(results.sites) > most:
        title = f"The first {most} sites; tables/sites.parquet has all."
    return Grid.of(title, table.rename(columns=lambda name: name.removeprefix("n_")))
