"""Where a site's record comes from: its files, or a cell of the download cache."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from windrel.core.clocks import ahead_of_utc
from windrel.core.errors import warn
from windrel.core.storage import content_hash, digest
from windrel.sources.cache import Cache, Wanted, hour_stamps
from windrel.sources.files.logs.source import StatusLog
from windrel.sources.files.options import DATE_ORDERS, ReadOptions, step_seconds
from windrel.sources.grid import Cell
from windrel.sources.merra2.routes import IN_WORDS
from windrel.sources.products import DAY, PRODUCTS, RECENT_DAYS, Span

if TYPE_CHECKING:
    import pandas as pd

    from windrel.core.series import Reading


@dataclass(frozen=True)
class FileOrigin:
    files: list[str]
    options: ReadOptions
    period: tuple[date | None, date | None]
    columns: dict[str, str]  # The names of further columns to read, by their meaning.
    log: StatusLog | None = None
    causes: dict[str, list[str]] = field(default_factory=dict)
    each: str | None = None  # The column by which this turbine's rows are split from its farm's.
    needs_wind: bool = True

    @property
    def turbine(self) -> str:
        assert self.each and self.options.where
        return self.options.where[self.each]

    @property
    def farm(self) -> str:
        """A key that the turbines of one farm share."""
        where = {
            key: value for key, value in (self.options.where or {}).items() if key != self.each
        }
        return digest(self.files, self.each, where, self.period)

    def read(self, max_speed: float, split_rows: str | None = None) -> Reading:
        """Read the files. For a farm's turbine, `split_rows` is the archive that holds its rows."""
        from windrel.sources.files.farms import tables_of_turbine
        from windrel.sources.files.formats import members
        from windrel.sources.files.other_columns import Wanted
        from windrel.sources.files.reader import read_files

        files = [Path(file) for file in self.files]
        wanted = Wanted(self.columns, self.causes, needs_wind=self.needs_wind)
        tables_of = (
            partial(tables_of_turbine, split_rows, self.turbine)
            if split_rows and self.each
            else members
        )
        reading = read_files(files, self.options, max_speed, self.period, wanted, tables_of)
        reading.provenance["sha256"] = _checksum(
            tuple(files), tuple(file.stat().st_ctime_ns for file in files)
        )
        return reading

    def entries_of_log(self, reading: Reading) -> pd.DataFrame:
        """The log's entries for this turbine, on the clock of its `reading`."""
        from windrel.sources.files.logs.entries import read_log
        from windrel.sources.files.logs.periods import DataClock

        assert self.log
        declared = reading.declared
        first, last = reading.speed.index[[0, -1]].tz_localize(None)
        clock = DataClock(
            # The span is in whole months, so that a farm's turbines mostly share one reading of
            # their log.
            first.to_period("M").start_time,
            last.to_period("M").end_time,
            self.options.timezone,
            ahead_of_utc(declared.clock, np.nan),
            DATE_ORDERS.get(self.options.date_format or "") or declared.date_order,
        )
        log = self.log
        if declared.turbine and not log.farm:
            log = replace(log, own_names=(*log.own_names, declared.turbine))
        where = {
            key: value for key, value in (self.options.where or {}).items() if key != self.each
        }
        options = ReadOptions(encoding=self.options.encoding, where=where)
        return read_log(log, self.causes, options, clock)


@lru_cache(1)  # The turbines of a farm share their files, so those are hashed once.
def _checksum(files: tuple[Path, ...], _changed: tuple[int, ...]) -> str:
    return content_hash(files)


@dataclass(frozen=True)
class CellOrigin:
    cache: Cache
    cell: Cell
    span: Span
    resample: str | None
    open_end: bool = False  # If nobody set the end, the record ends where the published data do.

    @property
    def wanted(self) -> Wanted:
        return Wanted(self.cell, self.span)

    def _published(self) -> Span:
        """The span without its last days, if they are open to choice and may not be out yet.

        An older end is that of an interrupted download, which must not pass for the whole record.
        """
        holes = self.cache.missing(self.cell, self.span) if self.open_end else []
        if not holes or holes[-1].end != self.span.end or holes[-1].start == self.span.start:
            return self.span
        longest_delay = PRODUCTS[self.cache.source].settled_days + RECENT_DAYS
        if (date.today() - holes[-1].start).days > longest_delay:
            return self.span
        return Span(self.span.start, holes[-1].start - DAY)

    def version(self) -> object:
        """What the cache holds for this record, or None while it lacks something."""
        if self.cache.missing(self.cell, self._published()):
            return None
        folder = self.cache.folder(self.cell)
        pieces = self.cache.pieces(self.cell, self.span)
        return [(name, (folder / name).stat().st_mtime_ns) for _, name in pieces]

    def read(self, max_speed: float) -> Reading:
        from windrel.core import series

        values, pieces = self.cache.read(self.cell, self._published())
        values, discarded = series.screened(values, max_speed)
        first = int(np.datetime64(hour_stamps(self.span)[0], "us").astype(np.int64))
        speed = series.on_steps(first, 3_600 * series.SECOND, values, "UTC")
        if self.resample:
            speed = series.averaged(
                speed.index, values, timedelta(seconds=step_seconds(self.resample))
            )

        def distinct(key: str) -> list[str]:
            return sorted({piece[key] for piece in pieces if piece.get(key)})

        if distinct("provisional"):
            warn("The latest hours come from GEOS-IT, which POWER later replaces with MERRA-2.")
        product = PRODUCTS[self.cache.source]
        facts: dict[str, Any] = {
            "source": product.label,
            "cell": [self.cell.lat, self.cell.lon],
            "clock": "UTC",
        }
        credit = product.citation
        if routes := [IN_WORDS[route] for route in distinct("route") if route in IN_WORDS]:
            credit += f" Obtained from {' and '.join(routes)}."
        facts |= {"height": product.height, "credit": credit, "modelled": True}
        if elevation := distinct("elevation"):
            facts["elevation"] = elevation[0]
        more = {key: distinct(key) for key in ("route", "address", "accessed", "api_version")}
        provisional = {"provisional": bool(distinct("provisional"))}
        return series.Reading.of(
            speed, facts | provisional | more | series.quality(speed, discarded)
        )


Origin = FileOrigin | CellOrigin
