"""One site, as a step sees it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow.compute as pc
import pyarrow.parquet as pq

from windrel.core.arrays import Array
from windrel.core.chain import Chain
from windrel.core.series_store import StoredSeries
from windrel.core.states import StateSpace
from windrel.core.storage import digest, slug

if TYPE_CHECKING:
    from windrel.models.semi_markov.model import SemiMarkovModel
    from windrel.sources.origins import Entry


class Batch:
    """What the earlier `steps` left in a batch's folder. Each file is opened once."""

    def __init__(self, folder: Path, steps: Sequence[str]) -> None:
        self._folders = [folder / step for step in reversed(steps)]
        self.series = cache(
            lambda name: (path := self.find(f"{name}.parquet")) and StoredSeries(path)
        )
        self.table = cache(
            lambda name: pq.read_table(self.find(f"{name}.parquet"), use_threads=False)
        )

    def find(self, file: str) -> Path | None:
        return next((path for folder in self._folders if (path := folder / file).exists()), None)


class Skip(Exception):
    """A site lacks what this step needs, and an earlier step's note has said why."""


@dataclass
class Site:
    """A step reads what earlier steps found, and puts its own results in `tables` and `kept`.

    A table is a DataFrame or a mapping of columns, without `site`. What has been put there stays,
    even if the step then gives up with an InputError. Only the first step has an `entry`.
    """

    name: str
    batch: Batch
    say: Callable[[str], None] = print
    entry: "Entry | None" = None
    tables: dict[str, Any] = field(default_factory=dict)
    kept: dict[str, pd.Series] = field(default_factory=dict)
    models: dict[str, Any] = field(default_factory=dict)

    def series(self, name: str) -> pd.Series | None:
        stored = self.batch.series(name)
        return stored[self.name] if stored and self.name in stored.grids else None

    @cached_property
    def speed(self) -> pd.Series:
        """In m/s on a regular index, with NaN for gaps."""
        return _needed(self.series("series"))

    def chain(self, space: StateSpace) -> Chain:
        states = _needed(self.series("sequence"))
        return Chain(states.to_numpy(), states.index, space)

    def table(self, name: str) -> dict[str, Array]:
        """This site's columns of an earlier step's table, with NaN for null."""
        table = self.batch.table(name)
        rows = table.filter(pc.equal(table["site"], self.name)).drop_columns("site")
        return {column: rows[column].to_numpy() for column in _needed(rows or None).column_names}

    def row(self, name: str) -> dict[str, Any]:
        """The same, for a table with one row for each site."""
        return {column: values[0] for column, values in self.table(name).items()}

    def model(self, name: str) -> "SemiMarkovModel":
        from windrel.models.semi_markov.model import SemiMarkovModel

        return SemiMarkovModel.load(_needed(self.batch.find(model_file(self.name, name))))

    def seed(self, seed: int, *purpose: str) -> int:
        """From the study's seed and the site's name, so that batches and cores do not matter."""
        return int(digest(seed, self.name, purpose)[:15], 16)


def model_file(site: str, model: str) -> str:
    return f"{slug(site)}.{model}.json"


def _needed(value: Any) -> Any:
    if value is None:
        raise Skip
    return value
