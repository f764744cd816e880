"""A study's tables, opened for the figures, the report and the comparison with the papers."""

import json
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from windrel.core.errors import InputError
from windrel.core.tables import FORMAT_VERSION


class Results:
    """The `tables` folder of a study. Tables that this run did not make are ignored."""

    def __init__(self, folder: str | Path, names: Sequence[str] | None = None) -> None:
        self.folder = Path(folder)
        found = [path.stem for path in self.folder.glob("*.parquet")]
        self.names = set(found if names is None else names)
        self._frames: dict[str, pd.DataFrame] = {}

    @classmethod
    def of_files(cls, tables: Sequence[str | Path]) -> "Results":
        """Just these tables, which lie in one folder."""
        paths = [Path(table) for table in tables]
        return cls(paths[0].parent, [path.stem for path in paths])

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
        about: dict[str, Any] = json.loads(pq.read_schema(self._path(name)).metadata[b"windrel"])
        return about

    @cached_property
    def sites(self) -> list[str]:
        return list(self["sites"].site)

    @cached_property
    def step_h(self) -> dict[str, float]:
        return dict(zip(self.sites, self["sites"].step_minutes / 60, strict=True))

    @cached_property
    def stand_in_for(self) -> str | None:
        """In words, the real records that the sites merely stand in for."""
        names = self["sites"].stand_in_for.dropna().unique()
        if len(names) > 2:
            return "the real sites' records"
        return f"the {' or '.join(names)} record" if len(names) else None

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.parquet"

    def _read(self, name: str, filters: Any = None) -> pd.DataFrame:
        if self.about(name)["format_version"] > FORMAT_VERSION:
            raise InputError(f"{self._path(name)} is from a newer windrel. Upgrade to open it.")
        return pd.read_parquet(self._path(name), filters=filters, use_threads=False)
