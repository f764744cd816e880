"""One site, as a step of the workflow sees it."""

import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from windrel.core.arrays import Array
from windrel.core.chain import Chain
from windrel.core.series_store import StoredSeries
from windrel.core.states import StateSpace
from windrel.core.storage import digest, model_file


class Skip(Exception):
    """A site lacks what this step needs, and an earlier step's note has said why."""


class Batch:
    """The files that earlier steps wrote for a batch of sites, by name. Each is opened once."""

    def __init__(self, files: Mapping[str, Any]) -> None:
        self.files = files
        self._series: dict[str, StoredSeries] = {}
        self._tables: dict[str, pa.Table] = {}

    def series(self, name: str, site: str) -> pd.Series | None:
        if not self.files.get(name):  # its step does not run, or did not in an earlier release
            return None
        if name not in self._series:
            self._series[name] = StoredSeries(Path(self.files[name]))
        stored = self._series[name]
        return stored[site] if site in stored.grids else None

    def table(self, name: str) -> pa.Table:
        if name not in self._tables:
            with pq.ParquetFile(self.files[name]) as file:
                self._tables[name] = file.read(use_threads=False)
        return self._tables[name]

    def site_names(self) -> list[str]:
        """The sites whose records could be read."""
        names: list[str] = self.table("sites")["site"].to_pylist()
        return names


@dataclass
class Site:
    """A step reads what earlier steps found, and puts its results in `tables`, `kept` and `models`.

    A table is a DataFrame or a mapping of columns, without `site`. `kept` holds series for later
    steps. What has been put there stays, even if the step then gives up with an InputError.
    """

    name: str
    batch: Batch
    say: Callable[[str], None] = print
    tables: dict[str, Any] = field(default_factory=dict)
    kept: dict[str, pd.Series] = field(default_factory=dict)
    models: dict[str, Any] = field(default_factory=dict)

    def series(self, name: str) -> pd.Series | None:
        return self.batch.series(name, self.name)

    @cached_property
    def speed(self) -> pd.Series:
        """In m/s on a regular index, with NaN for gaps."""
        speed = self.series("series")
        if speed is None:
            raise Skip
        return speed

    def chain(self, space: StateSpace) -> Chain:
        states = self.series("sequence")
        if states is None:
            raise Skip
        return Chain(states.to_numpy(), states.index, space)

    def table(self, name: str) -> dict[str, Array]:
        """This site's columns of an earlier step's table, with NaN for null."""
        table = self.batch.table(name)
        rows = table.filter(pc.equal(table["site"], self.name)).drop_columns("site")
        if len(rows) == 0:
            raise Skip
        return {column: rows[column].to_numpy() for column in rows.column_names}

    def row(self, name: str) -> dict[str, Any]:
        """The same, for a table with one row for each site."""
        return {column: values[0] for column, values in self.table(name).items()}

    def saved_model(self, name: str) -> Any:
        """The file of a model that an earlier step fitted, for the model's `load`."""
        file = zipfile.Path(self.batch.files["saved_models"], model_file(self.name, name))
        if not file.exists():
            raise Skip
        return file

    def seed(self, seed: int, *purpose: str) -> int:
        """From the study's seed and the site's name, so that batches and cores do not matter."""
        return int(digest(seed, self.name, purpose)[:15], 16)
