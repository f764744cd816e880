"""The download cache, which all studies share.

A piece is one Parquet file, `<source>/<cell>/<first day>_<last day>.parquet`, within one year. It
is checked before it is written and never changed afterwards, so a partial year is completed by
adding a piece, and runs that share the cache cannot spoil each other's work.
"""

import json
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from windrel.core.arrays import Array, stretches
from windrel.core.errors import InputError
from windrel.core.storage import atomic
from windrel.sources.grid import Cell
from windrel.sources.products import DAY, Span

if TYPE_CHECKING:
    from filelock import BaseFileLock

FORMAT_VERSION = 1
_NAME = re.compile(r"(\d{4}-\d\d-\d\d)_(\d{4}-\d\d-\d\d)(\.provisional)?\.parquet")


class Wanted(NamedTuple):
    """The days of a cell that some site needs."""

    cell: Cell
    span: Span


@dataclass(frozen=True)
class Cache:
    """One source's part of the cache. GEOS-IT pieces are seen only if `provisional` allows them."""

    root: Path
    source: str
    provisional: bool = False

    def folder(self, cell: Cell) -> Path:
        return self.root / self.source / cell.label

    def lock(self, name: str) -> "BaseFileLock":
        """A lock among all processes that use this cache."""
        from windrel.core.locks import lock_at

        return lock_at(self.root / "locks" / f"{name}.lock")

    def pieces(self, cell: Cell, span: Span) -> list[tuple[Span, str]]:
        """The span and file name of each piece that overlaps `span`, in order of time."""
        try:
            names = os.listdir(self.folder(cell))  # noqa: PTH208 (several times faster than iterdir)
        except (FileNotFoundError, NotADirectoryError):
            return []
        found = [
            (Span(date.fromisoformat(match[1]), date.fromisoformat(match[2])), match[0])
            for match in map(_NAME.fullmatch, names)
            if match and (self.provisional or not match[3])
        ]
        return sorted(p for p in found if p[0].start <= span.end and p[0].end >= span.start)

    def missing(self, cell: Cell, span: Span) -> list[Span]:
        holes = []
        day = span.start
        for stored, _ in self.pieces(cell, span):
            if stored.start > day:
                holes.append(Span(day, stored.start - DAY))
            day = max(day, stored.end + DAY)
        return [*holes, Span(day, span.end)] if day <= span.end else holes

    def holes(self, wanted: Iterable[Wanted]) -> list[Wanted]:
        """What is missing of several cells."""
        distinct = dict.fromkeys(wanted)
        return [Wanted(cell, hole) for cell, span in distinct for hole in self.missing(cell, span)]

    def add_days(
        self, cell: Cell, span: Span, keep: Array, columns: dict[str, Array], facts: dict[str, Any]
    ) -> None:
        """Store the days for which `keep` is true, as `add` does."""
        for first, count in zip(*stretches(keep), strict=True):
            start = span.start + DAY * int(first)
            hours = slice(24 * first, 24 * (first + count))
            kept = {name: values[hours] for name, values in columns.items()}
            self.add(cell, Span(start, start + DAY * int(count - 1)), kept, facts)

    def add(self, cell: Cell, span: Span, columns: dict[str, Array], facts: dict[str, Any]) -> None:
        """Store hourly `u` and `v`, or `speed`, in m/s, with where they came from."""
        import pyarrow as pa
        import pyarrow.parquet as pq

        about = facts | {
            "format_version": FORMAT_VERSION,
            "source": self.source,
            "cell": [cell.lat, cell.lon],
            "accessed": datetime.now(UTC).date().isoformat(),
        }
        table = pa.table({"time": pa.array(hour_stamps(span), pa.timestamp("ms", "UTC"))} | columns)
        table = table.replace_schema_metadata({"windrel": json.dumps(about)})
        mark = ".provisional" if facts.get("provisional") else ""
        for year in span.by_years():
            part = table.slice(24 * (year.start - span.start).days, year.hours)
            with atomic(self.folder(cell) / f"{year.start}_{year.end}{mark}.parquet") as scratch:
                encoding = {"time": "DELTA_BINARY_PACKED"}
                pq.write_table(part, scratch, use_dictionary=False, column_encoding=encoding)

    def read(self, cell: Cell, span: Span) -> tuple[Array, list[dict[str, Any]]]:
        """The hourly speeds over `span`, and the facts of each piece that gave any."""
        if holes := self.missing(cell, span):
            raise InputError(
                f"The cache {self.root} lacks {holes[0]} for the cell {cell.label}. Run the "
                "`download` target on a machine with a network."
            )
        speed = np.full(span.hours, np.nan)
        filled = np.zeros(span.hours, bool)
        used = []
        for stored, name in sorted(self.pieces(cell, span), key=lambda p: "provisional" in p[1]):
            values, facts = _read_piece(self.folder(cell) / name, stored)
            hour = np.arange(stored.hours) + 24 * (stored.start - span.start).days
            wanted = (hour >= 0) & (hour < span.hours)
            wanted[wanted] = ~filled[hour[wanted]]
            speed[hour[wanted]] = values[wanted]
            filled[hour[wanted]] = True
            if wanted.any():
                used.append(facts)
        return speed, used


def hour_stamps(span: Span) -> Array:
    """The middle of each hour, in UTC, as MERRA-2 stamps its hourly means."""
    first = np.datetime64(span.start, "ms") + np.timedelta64(30, "m")
    stamps: Array = first + np.arange(span.hours) * np.timedelta64(1, "h")
    return stamps


def _read_piece(path: Path, span: Span) -> tuple[Array, dict[str, Any]]:
    import pyarrow.parquet as pq

    try:
        table = pq.ParquetFile(path).read(use_threads=False)
        facts = json.loads(table.schema.metadata[b"windrel"])
        columns = [table[name].to_numpy().astype(float) for name in table.column_names[1:]]
        whole = len(table) == span.hours and facts["format_version"] <= FORMAT_VERSION
    except (OSError, ValueError, KeyError, TypeError):
        whole = False
    if not whole:
        raise InputError(
            f"{path} is damaged or from a newer windrel. Delete it to download it again."
        )
    return np.hypot(*columns) if len(columns) == 2 else columns[0], facts
