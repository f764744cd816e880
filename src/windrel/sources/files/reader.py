"""Read one or several consecutive files into one regular series."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windrel.core import limits, series
from windrel.core.arrays import Array
from windrel.core.companions import check_overlap, on_steps_of, say_matched
from windrel.core.errors import (
    InputError,
    Question,
    about,
    collected_warnings,
    counted,
    listing,
    warn,
)
from windrel.core.false_power import without_false_power
from windrel.core.false_readings import false_readings
from windrel.core.messages import validated
from windrel.core.names import MAX_SPEED
from windrel.core.series import Reading
from windrel.core.texture import ten_minute_roughness
from windrel.sources.files.formats import Member, members
from windrel.sources.files.hints import with_tried_hint
from windrel.sources.files.joining import joined
from windrel.sources.files.options import ReadOptions, step_seconds
from windrel.sources.files.other_columns import Wanted
from windrel.sources.files.parts import Part, parts_of
from windrel.sources.files.paths import Paths, expand
from windrel.sources.files.plausibility import check_is_wind
from windrel.sources.files.selection import OtherSeries
from windrel.sources.files.table import NoWindError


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
        u: The column of the eastward component. With `v`, it takes the place of `speed`.
        v: The column of the northward component.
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
    reading = read_files(expand(path), validated(ReadOptions, given), max_speed)
    warn_of_stuck(reading)
    reading.speed.attrs = reading.provenance
    if max_speed != MAX_SPEED:  # The functions that check the Series again need to know the limit.
        reading.speed.attrs["max_speed"] = max_speed
    return reading.speed


def warn_of_stuck(reading: Reading) -> None:
    if reading.provenance["longest_stuck"]:
        worst = reading.provenance["longest_stuck"][0]
        warn(
            f"The speed stays at one value for hours on end, longest for {worst['hours']:.1f} h "
            f"from {worst['start']}. The sensor may be stuck or iced. The values were kept as "
            "read, and every analysis counts those that are no calm as gaps."
        )


def read_files(
    files: Sequence[Path],
    options: ReadOptions,
    max_speed: float = MAX_SPEED,
    period: tuple[date | None, date | None] = (None, None),
    wanted: Wanted | None = None,
    tables_of: Callable[[Path, ReadOptions], list[Member]] = members,
) -> Reading:
    """The series of `read_series`, cut to `period`, with the facts of how it was read.

    `tables_of` opens a file. For a turbine of a farm, it gives only that turbine's rows.
    """

    def read(options: ReadOptions) -> Reading:
        parts = _parts(files, options, wanted or Wanted(), tables_of)
        with about(files[0].name + (f" and {len(files) - 1} more" if len(files) > 1 else "")):
            reading = _reading(parts, options, max_speed, period)
        names = [file.name for file in files]
        return replace(reading, provenance={"source": "file", "files": names} | reading.provenance)

    try:
        return read(options)
    except Question as question:
        raise with_tried_hint(question, options, read) from None


def _parts(
    files: Sequence[Path],
    options: ReadOptions,
    wanted: Wanted,
    tables_of: Callable[[Path, ReadOptions], list[Member]],
) -> list[Part]:
    parts: list[Part] = []
    passed_over: dict[Path, NoWindError] = {}
    for file in files:
        try:
            with about(file.name):
                found = tables_of(file, options)
            parts += parts_of(file, found, options, wanted) if found else []
        except NoWindError as error:
            passed_over[file] = error
        if sum(len(part.values) for part in parts) > limits.ROWS:
            raise InputError(f"The files have more than {limits.ROWS:,} rows, the limit.")
    without_wind = [file for file, why in passed_over.items() if not isinstance(why, OtherSeries)]
    if not parts:
        raise min(passed_over.values(), key=lambda why: not isinstance(why, OtherSeries))
    if without_wind:
        warn(
            f"{counted(len(without_wind), 'file')} of {len(files):,} gave no wind record, and so "
            f"added nothing: {listing((file.name for file in without_wind), 3)}. "
            f"The reason for {passed_over[without_wind[0]]}"
        )
    _check_nothing_lacks(parts, options, wanted)
    return parts


def _check_nothing_lacks(parts: list[Part], options: ReadOptions, wanted: Wanted) -> None:
    first = parts[0]
    for meaning, why in first.lacking.items():
        if meaning != "speed" and all(meaning in part.lacking for part in parts):
            raise InputError(f"{first.label}: {why}")
    if not all(part.is_companion for part in parts):
        return
    if options.speed or options.u:
        raise first.lacking["speed"]
    if any("power" in part.others for part in parts):
        return
    if not any("waves" in part.others for part in parts):
        raise first.lacking["speed"]
    if wanted.needs_wind:
        raise InputError(
            f"{first.lacking['speed']} It has waves, which serve alone only a study whose jobs "
            "have no `max_wind`. Or list the file of the wind beside it."
        )


def _reading(
    parts: list[Part],
    options: ReadOptions,
    max_speed: float,
    period: tuple[date | None, date | None],
) -> Reading:
    values, companions, facts = joined(parts, options)
    has_wind = not all(part.is_companion for part in parts)
    if has_wind:
        check_is_wind(values.speed, facts, max_speed)
    values = _within(values, period)
    speeds, discarded = series.screened(values.speed.to_numpy(), max_speed)
    if options.resample:
        discarded += _drop_false_readings(speeds, values)
    speed, off_grid = _gridded(pd.Series(speeds, values.index), options)
    if off_grid:
        warn(f"{off_grid:,} rows lie off the regular time grid and were left out.")
    facts |= {"n_off_grid": off_grid, "resample": options.resample}
    if "power_column" in facts:
        # An energy is that of one step of the source, so that step is kept.
        stamps = companions.get("power", values).index
        facts["power_step_h"] = stamps.diff().median() / pd.Timedelta(hours=1)
    if not has_wind:
        others = {name: on_steps_of(speed, column, name) for name, column in companions.items()}
        leading = others["power" if "power" in others else "waves"]
        return Reading.of(speed, facts | series.quality(leading, 0), others)
    facts |= series.quality(speed, discarded)
    if options.resample:  # A discarded value need not leave a gap in the means.
        facts["n_missing"] = len(speed) - facts["n_valid"]
        facts |= _before_averaging(values.index, speeds, speed)

    reading = Reading.of(speed, facts)
    for meaning, column in values.drop(columns="speed").items():
        if meaning == "status":  # A status has no mean.
            reading.others[meaning] = on_steps_of(speed, column.round(), meaning)
        else:
            reading.others[meaning] = _gridded(column, options)[0]
    for meaning, column in companions.items():
        _add_companion(reading, meaning, column)
    return reading


def _gridded(column: pd.Series, options: ReadOptions) -> tuple[pd.Series, int]:
    """The column on a regular index, and the number of rows that lie off it."""
    if options.resample:
        step = timedelta(seconds=step_seconds(options.resample))
        return series.averaged(column.index, column.to_numpy(), step), 0
    return series.on_grid(column.index, column.to_numpy())


def _drop_false_readings(speeds: Array, values: pd.DataFrame) -> int:
    """Blank the false readings in place, before a mean hides them. Return their number."""
    step_h = values.index.diff().median() / pd.Timedelta(hours=1)
    lost, frozen = false_readings(speeds, step_h)
    if "power" in values:
        values["power"] = without_false_power(values.power, values.speed, lost, frozen, step_h)
    speeds[lost | frozen] = np.nan
    return int((lost | frozen).sum())


def _within(values: pd.DataFrame, period: tuple[date | None, date | None]) -> pd.DataFrame:
    if not any(period) or values.empty:
        return values
    inside = values[series.in_period(values.index, *period)]
    if len(inside) < 2:
        span = f"{values.index[0]:%Y-%m-%d} to {values.index[-1]:%Y-%m-%d}"
        raise InputError(f"It runs from {span}, outside `period`. Change or drop `period`.")
    return inside


def _add_companion(reading: Reading, meaning: str, values: pd.Series) -> None:
    speed = reading.speed
    check_overlap(speed, values, meaning)
    values = on_steps_of(speed, values, meaning, reading.declared.stamps_end_step)
    if meaning in reading.others:  # The wind's own file has some of these values too.
        values = reading.others[meaning].fillna(values)
    reading.others[meaning] = values
    reading.provenance[f"{meaning}_matched"] = say_matched(speed, values, meaning)


def _before_averaging(times: pd.DatetimeIndex, speeds: Array, means: pd.Series) -> dict[str, Any]:
    """What the finer values tell of a record that was resampled, and how its stamps change."""
    if len(times) < 1.5 * means.count():
        return {}
    facts: dict[str, Any] = {"sampling": "mean", "stamps_end_step": False}
    with suppress(InputError), collected_warnings():  # The finer values need not lie on a grid.
        facts["ten_minute_roughness"] = ten_minute_roughness(series.on_grid(times, speeds)[0])
    return facts
