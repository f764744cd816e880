"""Read one or several consecutive files into one regular series."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windrel.core import limits, series
from windrel.core.arrays import Array
from windrel.core.errors import InputError, about, listing, warn
from windrel.core.messages import validated
from windrel.core.names import MAX_SPEED
from windrel.core.series import Record
from windrel.sources.files import selection, times
from windrel.sources.files.columns import Wind, choose_unit, choose_wind
from windrel.sources.files.formats import members
from windrel.sources.files.options import ReadOptions, option_hint, step_seconds
from windrel.sources.files.other_columns import find_other, other_values
from windrel.sources.files.paths import Paths, expand
from windrel.sources.files.speeds import cell_values, in_metres_per_second
from windrel.sources.files.stamps import Stamps, date_order
from windrel.sources.files.table import NoWindError, Table, texts

_MOST_UNREADABLE = 0.05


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


@dataclass
class _Part:
    """One table's share of the record."""

    label: str
    wind: Wind
    stamps: Stamps
    values: Array
    written: pd.Series  # the first time column as it stands, to quote in messages
    facts: dict[str, Any]
    others: dict[str, Array]


def read_record(
    files: Sequence[Path],
    options: ReadOptions,
    max_speed: float = MAX_SPEED,
    period: tuple[date | None, date | None] = (None, None),
    others: Mapping[str, str] | None = None,
    usual_unit: str = "m/s",
) -> Record:
    """The series of `read_series`, cut to `period`, with the facts of how it was read."""
    parts: list[_Part] = []
    for file in files:
        parts += _read_file(file, options, others or {})
        if sum(len(part.values) for part in parts) > limits.ROWS:
            raise InputError(f"The files have more than {limits.ROWS:,} rows, the limit.")
    with about(files[0].name + (f" and {len(files) - 1} more" if len(files) > 1 else "")):
        values, facts = _joined(parts, options)
        if any(period):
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
    names = [file.name for file in files]
    facts |= {"n_off_grid": off_grid, "resample": options.resample}
    return Record(speed, {"source": "file", "files": names} | facts | quality, beside)


def _read_file(file: Path, options: ReadOptions, others: Mapping[str, str]) -> list[_Part]:
    with about(file.name):
        found = members(file, options)
    parts, skipped = [], {}
    for name, opener in found:
        label = f"{file.name} ({name})" if len(found) > 1 else file.name
        try:
            with about(label):
                parts.append(_read_table(opener(), label, options, others))
        except NoWindError as error:
            skipped[name] = error
    if not parts:
        raise next(iter(skipped.values()))
    if skipped:
        warn(
            f"These parts of {file.name} hold no wind record and were skipped: {listing(skipped)}."
        )
    return parts


def _name_bare_values(table: Table) -> None:
    """Giovanni heads its values 'Data', and says above the table what they are."""
    entries = dict(
        re.findall(r"(?m)^(param_short_name|param_name|unit)\W(.*)", "\n".join(table.preamble))
    )
    if "param_short_name" in entries and len(table.names) == 2:
        table.names[1] = entries.pop("param_short_name").strip(' ",;')
        table.details[1] = " ".join(entries.values())


def _read_table(table: Table, label: str, options: ReadOptions, others: Mapping[str, str]) -> _Part:
    _name_bare_values(table)
    roles = times.find_time(table, options)
    wind = choose_wind(table, options, list(roles.values()))
    used, rows = [*roles.values(), *wind.columns], selection.chosen_rows(table, options)
    beside = {key: at for key in others if (at := find_other(table, key, others[key])) is not None}
    columns = [
        column[rows].reset_index(drop=True) for column in table.load([*used, *beside.values()])
    ]
    stamps = times.read_stamps(dict(zip(roles, columns, strict=False)), options.date_format)
    # Repeated headers and footers have no time; their words are no fault of the speed column.
    timeless = np.isnan(stamps.seconds)
    speeds = []
    for at, column in zip(wind.columns, columns[len(roles) :], strict=False):
        values, unit = cell_values(column.mask(timeless), table.names[at])
        unit = options.unit or unit or choose_unit(table, at, options)
        signed = wind.role != "speed"
        speeds.append(in_metres_per_second(values, unit or "m/s", options.missing or [], signed))
        values = np.hypot(*speeds) if len(speeds) == 2 else speeds[0]
    name = ", ".join(table.names[at] for at in wind.columns)
    if unit is None:
        warn(f"No unit is given for {name!r}, so m/s was assumed; `unit` (--unit) sets another.")
    day = 0 if stamps.date_of_row is None else stamps.date_of_row * 1e6
    offset = 0 if stamps.offset is None else np.nan_to_num(stamps.offset) * 1e-5
    if not (np.diff(stamps.seconds + day) > 0).all():
        selection.refuse_stacked(table, rows, used, stamps.seconds + day + offset, values)
    facts = {key: value for key, value in table.facts.items() if key != "selected"} | {
        "time_columns": [table.names[at] for at in roles.values()],
        "speed_column": name,
        "unit": unit or "m/s",
        "unit_assumed": unit is None,
        "height": options.height or wind.height,
        "where": options.where,
        "clock": times.stated_clock(table, list(roles.values())),
    }
    found = {
        key: other_values(
            table, at, column[~timeless].reindex(column.index), key, options.missing or []
        )
        for (key, at), column in zip(beside.items(), columns[len(used) :], strict=True)
    }
    facts |= {f"{key}_column": table.names[at] for key, at in beside.items()}
    return _Part(label, wind, stamps, values, columns[0], facts, found)


def _timed(part: _Part, order: str, options: ReadOptions) -> tuple[pd.DataFrame, int]:
    """A part's values by time, and how many of them have no readable time."""
    index = times.as_index(part.stamps.resolved(order), part.stamps.offset, options.timezone)
    lost = index.isna() & ~np.isnan(part.values)
    if lost.any() or index.isna().all():
        bad = lost if lost.any() else index.isna()
        example = texts(part.written[bad]).iloc[:1].tolist()
        told = f"{bad.sum():,} rows have no readable time, the first {listing(map(repr, example))}"
        if index.isna().all() or (
            lost.sum() > 4 and lost.mean() > _MOST_UNREADABLE and not options.date_format
        ):
            hint = option_hint("date_format", "%d/%m/%Y %H:%M")
            raise InputError(f"{told}. Name the column with `time` (--time), or set {hint}.")
        warn(f"{told}; they were left out.")
    return pd.DataFrame({"speed": part.values} | part.others, index)[~index.isna()], int(lost.sum())


def _joined(parts: list[_Part], options: ReadOptions) -> tuple[pd.DataFrame, dict[str, Any]]:
    for key in ("height", "speed_column"):
        found = list(dict.fromkeys(p.facts[key] for p in parts if p.facts[key] is not None))
        if len(found) > 1 and key == "height":
            raise InputError(
                f"The files are from different heights ({listing(found)} m). Read each alone."
            )
        if len(found) > 1 and parts[0].wind.role not in "uv":
            warn(f"Differently named speed columns were joined: {listing(map(repr, found))}.")
    order = date_order([part.stamps for part in parts], options.date_format)
    timed, lost = zip(*(_timed(part, order, options) for part in parts), strict=True)
    if len({values.index.tz is None for values in timed}) > 1:
        hint = option_hint("timezone", "UTC")
        raise InputError(f"Only some files have UTC offsets. Give the others' zone with {hint}.")

    by_role: dict[str, list[pd.DataFrame]] = {}
    for part, values in zip(parts, timed, strict=True):
        by_role.setdefault(part.wind.role.replace("components", "speed"), []).append(values)
    single = {
        role: selection.one_per_time(pd.concat(pieces), options, len(parts))
        for role, pieces in by_role.items()
    }
    facts = parts[0].facts | {"n_rows": sum(map(len, timed)), "n_unreadable": sum(lost)}
    facts["n_repeated"] = sum(repeats for _, repeats in single.values())
    if timed[0].index.tz is not None:
        facts["clock"] = "UTC"
    if single.keys() == {"speed"}:
        return single["speed"][0], facts
    if single.keys() != {"u", "v"}:
        raise InputError(
            f"{facts['speed_column']!r} is one component of the wind. List the file of the other "
            "beside it, or, if it is the speed itself, say so with "
            f"{option_hint('speed', facts['speed_column'])}."
        )
    facts["speed_column"] = ", ".join(sorted({part.facts["speed_column"] for part in parts}))
    east, north = single["u"][0].align(single["v"][0])
    return east.combine_first(north).assign(speed=np.hypot(east.speed, north.speed)), facts
