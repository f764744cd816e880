"""A finished study, opened from Python."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from windrel.core.errors import InputError, listing
from windrel.core.marks import is_windrel_table
from windrel.core.study_tables import StudyTables
from windrel.pipeline.earlier_releases import add_missing_tables


class Results(Mapping[str, pd.DataFrame]):
    """The tables of a study, by name, as they were when it was opened.

    `run` and `open_results` give one. `list(results)` names the tables, and a notebook shows the
    headline of each site.

    Attributes:
        folder: The study's folder.
    """

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).expanduser().absolute()
        paths = sorted(self.folder.glob("tables/*.parquet"))
        self._names = [path.stem for path in paths if is_windrel_table(path)]
        if "sites" not in self._names:
            raise InputError(
                f"There are no results in {self.folder}. Give a study's own folder, such as "
                "results/NAME, which holds the folder `tables`."
            )
        self._tables = StudyTables(self.folder / "tables", self._names)
        self._tables.pin()
        add_missing_tables(self._tables)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._names:
            raise KeyError(f"There is no table {name!r}. There are: {listing(self._names, 100)}.")
        return self._tables[name].copy()

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    @property
    def report(self) -> Path | None:
        """The study's page, or None if it has `figures: false`."""
        path = self.folder / "report.html"
        return path if path.is_file() else None

    def __repr__(self) -> str:
        return f"Results({str(self.folder)!r})"

    def _repr_html_(self) -> str:
        from windrel.report.headlines import headlines, in_words

        return str(in_words(headlines(self._tables)).to_html(max_rows=20))


def open_results(folder: str | Path) -> Results:
    """Open the results of a study that has been run, by this or any earlier release.

    Args:
        folder: The study's own folder, such as "results/site".

    Raises:
        InputError: If the folder holds no results.
    """
    return Results(folder)
