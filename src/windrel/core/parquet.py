"""Write tables a few sites at a time, and join the parts as a stream."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from windrel import __version__
from windrel.core.marks import mark_for
from windrel.core.storage import atomic
from windrel.core.tables import FORMAT_VERSION, TableSpec
from windrel.core.versions import versions

_TYPES = {
    "float": pa.float64(),
    "int": pa.int64(),
    "bool": pa.bool_(),
    "text": pa.string(),
    "time": pa.timestamp("us"),
}
_GROUP_ROWS = 250_000


def schema_of(spec: TableSpec) -> pa.Schema:
    return pa.schema([(column, _TYPES[kind]) for column, kind in spec.columns().items()])


def as_table(schema: pa.Schema, columns: Any, **constants: str) -> pa.Table:
    """From a frame or a mapping of columns. NaN and absent columns become null."""
    given = list(columns.keys())
    if unknown := set(given) - set(schema.names):
        raise KeyError(f"Not in the table's declaration: {unknown}")
    rows = len(columns[given[0]])
    arrays = [
        pa.array(columns[field.name], field.type, from_pandas=True)
        if field.name in given
        else pa.repeat(pa.scalar(constants.get(field.name), field.type), rows)
        for field in schema
    ]
    return pa.table(arrays, schema=schema)


def described(
    settings: Mapping[str, Any], provenance: Mapping[str, Any], **more: Any
) -> dict[str, str]:
    """The schema metadata that every result table carries."""
    about = {"format_version": FORMAT_VERSION, "windrel_version": __version__}
    about |= {"versions": versions(), "settings": settings, "provenance": provenance} | more
    return {"windrel": json.dumps(about, default=str)}


def about_table(source: Any) -> dict[str, Any]:
    """What `described` put into a table's metadata."""
    about: dict[str, Any] = json.loads(pq.read_schema(source).metadata[b"windrel"])
    return about


class TableWriter:
    """Gathers small tables into row groups of a useful size."""

    def __init__(self, path: Path, schema: pa.Schema) -> None:
        self.schema = schema
        self._waiting = list[pa.Table]()
        self._rows = 0
        # Measurements hardly repeat, so looking for repeats among them would only cost time.
        repeating = [f.name for f in schema if f.type != pa.float64() or f.name == "time_h"]
        self._file = pq.ParquetWriter(
            path, schema, use_dictionary=repeating, write_statistics=repeating
        )

    def add(self, table: pa.Table) -> None:
        self._waiting.append(table)
        self._rows += len(table)
        if self._rows >= _GROUP_ROWS:
            self._flush()

    def close(self) -> None:
        self._flush()
        self._file.close()

    def _flush(self) -> None:
        if self._rows:
            self._file.write_table(pa.concat_tables(self._waiting))
        self._waiting = []
        self._rows = 0


def write_table(
    path: Path, schema: pa.Schema, parts: Iterable[pa.Table], metadata: dict[str, str]
) -> None:
    marked = schema.with_metadata(metadata | {"windrel_mark": mark_for(path)})
    with atomic(path) as scratch:
        writer = TableWriter(scratch, marked)
        for part in parts:
            writer.add(part)
        writer.close()


def row_groups(paths: Iterable[Path]) -> Iterator[pa.Table]:
    for path in paths:
        with pq.ParquetFile(path) as file:
            for group in range(file.num_row_groups):
                yield file.read_row_group(group, use_threads=False)


def rows_of(paths: Iterable[Path]) -> Iterator[dict[str, Any]]:
    return (row for group in row_groups(paths) for row in group.to_pylist())
