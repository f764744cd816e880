"""The series of a batch, as the `read` step hands them to the others."""

import json
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from windrel.series import microseconds, on_steps

_FILE = "series.parquet"
_SCHEMA = pa.schema([("speed", pa.float64())])


class SeriesWriter:
    """One row group for each site; the stamps are implied by a start and a step."""

    def __init__(self, folder: Path) -> None:
        self._file = pq.ParquetWriter(
            folder / _FILE, _SCHEMA, use_dictionary=False, compression="none"
        )
        self._grids: list[tuple[str, int, int, str | None]] = []

    def add(self, name: str, speed: pd.Series) -> None:
        first, second = microseconds(speed.index[:2]).tolist()
        self._file.write_table(pa.table([speed.to_numpy()], _SCHEMA.names), len(speed))
        self._grids.append((name, first, second - first, speed.index.tz and "UTC"))

    def close(self) -> None:
        self._file.add_key_value_metadata({"grids": json.dumps(self._grids)})
        self._file.close()


def stored_series(folder: Path) -> Iterator[tuple[str, pd.Series]]:
    with pq.ParquetFile(folder / _FILE) as file:
        for group, (name, first, step, zone) in enumerate(
            json.loads(file.metadata.metadata[b"grids"])
        ):
            values = file.read_row_group(group, use_threads=False)["speed"].to_numpy()
            yield name, on_steps(first, step, values, zone)
