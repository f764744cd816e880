"""The series of a batch of sites in one Parquet file, as one step hands them to the next."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from windrel.core.series import microseconds, on_steps


class SeriesWriter:
    """One row group for each site; the stamps are implied by a start and a step."""

    def __init__(self, path: Path) -> None:
        self._open = partial(
            pq.ParquetWriter, path, use_dictionary=False, compression="none", write_statistics=False
        )
        self._file: Any = None  # opened once the type of the values is known
        self._grids: list[tuple[str, int, int, str | None]] = []

    def add(self, name: str, values: pd.Series) -> None:
        table = pa.table({"values": values.to_numpy()})
        first, second = microseconds(values.index[:2]).tolist()
        self._file = self._file or self._open(table.schema)
        self._file.write_table(table, len(table))
        self._grids.append((name, first, second - first, values.index.tz and "UTC"))

    def close(self) -> None:
        with self._file or self._open(pa.schema([("values", "float64")])) as file:
            file.add_key_value_metadata({"grids": json.dumps(self._grids)})


class StoredSeries:
    """What a SeriesWriter wrote. Each site is read when it is asked for."""

    def __init__(self, path: Path) -> None:
        self._file = pq.ParquetFile(path)
        grids = json.loads(self._file.metadata.metadata[b"grids"])
        self.grids = {name: (group, *grid) for group, (name, *grid) in enumerate(grids)}

    def __getitem__(self, name: str) -> pd.Series:
        group, first, step, zone = self.grids[name]
        values = self._file.read_row_group(group, use_threads=False)[0].to_numpy()
        return on_steps(first, step, values, zone)
