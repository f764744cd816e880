"""A study's tables, opened for the figures, the report and the comparison with the papers."""

from collections.abc import Sequence
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import Any

import pandas as pd

from windrel.core.errors import InputError
from windrel.core.parquet import about_table
from windrel.core.tables import FORMAT_VERSION

_SMALL_BYTES = 10_000_000


class StudyTables:
    """The `tables` folder of a study. Tables that this run did not make are ignored."""

    def __init__(self, folder: str | Path, names: Sequence[str] | None = None) -> None:
        self.folder = Path(folder)
        found = [path.stem for path in self.folder.glob("*.parquet")]
        self.names = set(found if names is None else names)
        self._frames: dict[str, pd.DataFrame] = {}
        self._contents: dict[str, bytes] = {}
        self._written: dict[str, int] = {}

    def pin(self) -> None:
        """Shut out later runs: keep the small tables, and refuse a large one once replaced."""
        for name in self.names:
            path = self._path(name)
            if path.stat().st_size <= _SMALL_BYTES:
                self._contents[name] = path.read_bytes()
            else:
                self._written[name] = path.stat().st_mtime_ns

    @classmethod
    def of_files(cls, tables: Sequence[str | Path]) -> "StudyTables":
        """Just these tables, which lie in one folder."""
        paths = [Path(table) for table in tables]
        return cls(paths[0].parent, [path.stem for path in paths])

    def supply(self, name: str, table: pd.DataFrame) -> None:
        """Stand in for a table that the folder lacks."""
        self._frames[name] = table

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = self._read(name)
        return self._frames[name]

    def of(self, name: str, sites: Sequence[str]) -> pd.DataFrame:
        """The rows of some sites, without loading those of thousands of others."""
        if list(sites) == self.sites or not sites:
            return self[name][self[name].site.isin(sites)]
        return self._read(name, [("site", "in", list(sites))])

    def about(self, name: str) -> dict[str, Any]:
        return about_table(self._source(name))

    @cached_property
    def sites(self) -> list[str]:
        return list(self["sites"].site)

    @cached_property
    def step_h(self) -> dict[str, float]:
        return dict(zip(self.sites, self["sites"].step_minutes / 60, strict=True))

    @cached_property
    def seasons(self) -> dict[str, str]:
        """In words, the chosen months of each site that is not analysed all year."""
        sites = self["sites"].set_index("site")
        return dict(sites.season.dropna()) if "season" in sites else {}

    def year_or_season(self, sites: Sequence[str]) -> str:
        """What a yearly total of these sites is of."""
        with_season = [site for site in sites if site in self.seasons]
        if not with_season:
            return "year"
        return "season" if len(with_season) == len(sites) else "year or season"

    @cached_property
    def stand_in_for(self) -> str | None:
        """In words, the real records that the sites merely stand in for."""
        names = self["sites"].stand_in_for.dropna().unique()
        if len(names) > 2:
            return "the real sites' records"
        return f"the {' or '.join(names)} record" if len(names) else None

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.parquet"

    def _source(self, name: str) -> Path | BytesIO:
        if name not in self.names:  # it may lie there from an earlier run
            raise KeyError(name)
        path = self._path(name)
        if name in self._contents:
            return BytesIO(self._contents[name])
        if name in self._written:
            is_same = path.is_file() and path.stat().st_mtime_ns == self._written[name]
            if not is_same:
                raise InputError(f"A later run has replaced {path}. Open the results again.")
        return path

    def _read(self, name: str, filters: Any = None) -> pd.DataFrame:
        if self.about(name)["format_version"] > FORMAT_VERSION:
            raise InputError(f"{self._path(name)} is from a newer windrel. Upgrade to open it.")
        return pd.read_parquet(self._source(name), filters=filters, use_threads=False)
