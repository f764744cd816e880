"""Read one or several consecutive files into one regular series."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windrel.core import limits, series
from windrel.core.arrays import Array
from windrel.core.errors import InputError, Question, about, collected_warnings, warn
from windrel.core.messages import validated
from windrel.core.names import MAX_SPEED
from windrel.core.series import Record
from windrel.core.texture import ten_minute_roughness
from windrel.sources.files.hints import with_tried_hint
from windrel.sources.files.options import ReadOptions, step_seconds
from windrel.sources.files.parts import Part, joined, parts_of
from windrel.sources.files.paths import Paths, expand
from windrel.sources.files.plausibility import check_is_wind


def read_series(
    path: Paths,
    *,
    speed: str | int | None = None,
    time: str | Sequence[str] | None = None,
    u: str | None = None,
    v: str | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    date_format: str | None = None,
    where: Mapping[str, object] | str | None = None,
    height: float | None = None,
    missing: float | Sequence[float] | None = None,
    repeated: str | None = None,
    resample: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    max_speed: float = MAX_SPEED,
) -> pd.Series:
    """Read a wind record from delimited text (also gzipped or zipped), xlsx, Parquet or netCDF.

    No option is needed unless the file can be read in several ways, and then the InputError names
    the one that settles it. Assumptions are raised as WindrelWarning.

    Args:
        path: A file, a folder, a glob or a list of consecutive files.
        speed: The mean speed's column, by name or by number from 1.
        time: The time's column, or its columns from the largest unit down.
        u, v: The columns of the eastward and northward components, in place of `speed`.
        unit: The file's unit, such as "km/h" or "knots".
        timezone: The zone of stamps that have no offset, such as "Europe/Berlin".
        date_format: "day-first", "month-first", "year-first" or a strptime pattern.
        where: Keep the rows, or the grid point, where each named column has this value.
        height: The height of the measurement in metres. It also picks among columns.
        missing: Further numbers that mean "no value".
        repeated: "first", "last", "mean" or "drop", for a time with several different speeds.
        resample: Average to this coarser step, such as "1h".
        sheet: The sheet of a workbook, or the file in an archive.
        encoding: The text's encoding.
        max_speed: Speeds above this, in m/s, are discarded as gaps.

    Returns:
        Speeds in m/s on a regular index, with NaN for gaps. The index is in UTC if the stamps have
        offsets or `timezone` is given, and as written otherwise. `attrs` holds what `windrel
        inspect` shows.
    """
    given = {name: value for name, value in locals().items() if name in ReadOptions.model_fields}
    if not 0 < max_speed < np.inf:
        raise InputError(f"max_speed must be above 0 m/s, not {max_speed}.")
    record = read_record(expand(path), validated(ReadOptions, given), max_speed)
    record.speed.attrs = record.facts
    return record.speed


def read_record(
    files: Sequence[Path],
    options: ReadOptions,
    max_speed: float = MAX_SPEED,
    period: tuple[date | None, date | None] = (None, None),
    others: Mapping[str, str] | None = None,
    usual_unit: str = "m/s",
) -> Record:
    """The series of `read_series`, cut to `period`, with the facts of how it was read.

    `others` names further columns to read, and `usual_unit` holds where the file states none.
    """

    def read(options: ReadOptions) -> Record:
        return _read(files, options, max_speed, period, others or {}, usual_unit)

    try:
        return read(options)
    except Question as question:
        raise with_tried_hint(question, options, read) from None


def _read(
    files: Sequence[Path],
    options: ReadOptions,
    max_speed: float,
    period: tuple[date | None, date | None],
    others: Mapping[str, str],
    usual_unit: str,
) -> Record:
    parts: list[Part] = []
    for file in files:
        parts += parts_of(file, options, others, usual_unit)
        if sum(len(part.values) for part in parts) > limits.ROWS:
            raise InputError(f"The files have more than {limits.ROWS:,} rows, the limit.")
    with about(files[0].name + (f" and {len(files) - 1} more" if len(files) > 1 else "")):
        values, facts = joined(parts, options)
        check_is_wind(values.speed, facts, max_speed)
        if any(period) and len(values):
            span = f"{values.index[0]:%Y-%m-%d} to {values.index[-1]:%Y-%m-%d}"
            values = values[series.in_period(values.index, *period)]
            if len(values) < 2:
                raise InputError(f"It runs from {span}, outside `period`. Change or drop `period`.")
        speeds, discarded = series.screened(values.speed.to_numpy(), max_speed)

        def gridded(column: Array) -> tuple[pd.Series, int]:
            if options.resample:
                return series.averaged(
                    values.index, column, timedelta(seconds=step_seconds(options.resample))
                ), 0
            return series.on_grid(values.index, column)

        speed, off_grid = gridded(speeds)
        beside = {key: gridded(values[key].to_numpy())[0] for key in values.columns.drop("speed")}
        if off_grid:
            warn(f"{off_grid:,} rows lie off the regular time grid and were left out.")
        quality = series.quality(speed, discarded)
        if options.resample:  # a discarded value need not leave a gap in the means
            quality["n_missing"] = len(speed) - quality["n_valid"]
            facts |= _before_averaging(values.index, speeds, speed)
    names = [file.name for file in files]
    facts |= {"n_off_grid": off_grid, "resample": options.resample}
    return Record(speed, {"source": "file", "files": names} | facts | quality, beside)


def _before_averaging(times: pd.DatetimeIndex, speeds: Array, means: pd.Series) -> dict[str, Any]:
    """What the finer values tell of a record that was resampled, and how its stamps change."""
    if len(times) < 1.5 * means.count():
        return {}
    facts: dict[str, Any] = {"sampling": "mean", "stamps_end_step": False}
    with suppress(InputError), collected_warnings():  # they need not lie on a grid
        facts["ten_minute_roughness"] = ten_minute_roughness(series.on_grid(times, speeds)[0])
    return facts
