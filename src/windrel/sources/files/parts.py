"""From the tables in some files to one frame of values by time."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import InputError, Question, about, collected_warnings, listing, warn
from windrel.sources.files import selection, times
from windrel.sources.files.columns import Wind, choose_unit, choose_wind
from windrel.sources.files.formats import Member
from windrel.sources.files.headers import coordinates_in, elevation_in, height_of_wind_in
from windrel.sources.files.known import Known
from windrel.sources.files.mixed_rows import of_one_kind
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.other_columns import (
    Wanted,
    find_other,
    find_others,
    other_values,
    power_unit,
)
from windrel.sources.files.recognising import recognised_table, with_specification
from windrel.sources.files.speeds import cell_values, in_metres_per_second
from windrel.sources.files.stamps import Stamps
from windrel.sources.files.status import status_codes
from windrel.sources.files.table import NoWindError, Table, numbers

# This is the role of a table that has power, waves or a status, but no wind.
COMPANION = "companion"


@dataclass
class Part:
    """One table's share of the record."""

    label: str
    wind: Wind
    stamps: Stamps
    values: Array
    written: pd.Series  # The first time column as it was written, to quote in messages.
    facts: dict[str, Any]
    others: dict[str, Array]
    date_format: str | None
    known: Known | None
    lacking: dict[str, InputError]  # Why the table has no wind, or lacks a column that was named.

    @property
    def is_companion(self) -> bool:
        return self.wind.role == COMPANION


def parts_of(file: Path, found: list[Member], options: ReadOptions, wanted: Wanted) -> list[Part]:
    """One part for each of the tables `found` in a file that has something to give."""
    parts = []
    skipped = {}
    for name, opener in found:
        label = f"{file.name} ({name})" if len(found) > 1 else file.name
        try:
            with about(label), collected_warnings() as remarks:
                part = _read_table(opener(), label, options, wanted)
        except NoWindError as error:
            skipped[name] = error
            continue
        for remark in remarks:
            warn(f"In {label}: {remark}" if part.is_companion else remark)
        if len(found) > 1:
            part.facts["sheet"] = name
        parts.append(part)
    if not parts:
        raise min(skipped.values(), key=lambda error: not isinstance(error, selection.OtherSeries))
    unused = [name for name, why in skipped.items() if not isinstance(why, selection.OtherSeries)]
    if unused:
        warn(f"These parts of {file.name} hold no wind record and were skipped: {listing(unused)}.")
    return parts


def _name_bare_values(table: Table) -> None:
    """Name Giovanni's column 'Data' after the variable that the lines above the table give."""
    entries = dict(
        re.findall(r"(?m)^(param_short_name|param_name|unit)\W(.*)", "\n".join(table.preamble))
    )
    if "param_short_name" in entries and len(table.names) == 2:
        table.names[1] = entries.pop("param_short_name").strip(' ",;')
        table.details[1] = " ".join(entries.values())


def _read_table(table: Table, label: str, options: ReadOptions, wanted: Wanted) -> Part:
    _name_bare_values(table)
    known = cast(Known | None, table.facts.pop("known", None))
    if not known:
        table, known = recognised_table(table)
    if known:
        options = with_specification(table, known, options)
    table = of_one_kind(table, options)
    roles = times.find_time(table, options)
    beside, lacking = find_others(table, wanted)
    try:
        wind = choose_wind(table, options, [*roles.values(), *beside.values()])
    except InputError as error:
        if not beside or isinstance(error, Question):
            raise
        lacking["speed"] = InputError(f"{label}: {error}")
        wind = Wind(COMPANION, [], None)
    used = [*roles.values(), *wind.columns]
    rows = _rows(table, options, wind)
    columns = [
        column[rows].reset_index(drop=True) for column in table.load([*used, *beside.values()])
    ]
    time_columns = dict(zip(roles, columns, strict=False))
    stamps = times.read_stamps(time_columns, options.date_format, table.serial_days)
    # Repeated headers and footers have no time; their words are no fault of the speed column.
    cells = [_without_words(column, np.isnan(stamps.seconds)) for column in columns[len(roles) :]]
    others = {
        meaning: _other_values(table, at, column, meaning, options, wanted)
        for (meaning, at), column in zip(beside.items(), cells[len(wind.columns) :], strict=True)
    }

    speeds = np.full(len(stamps.seconds), np.nan)
    unit = None
    if wind.columns:
        of_format = known.unit if known and not known.speed else None
        speeds, unit = _speeds(table, wind, cells, options, of_format, wanted.usual_unit)
    day = 0 if stamps.date_of_row is None else stamps.date_of_row * 1e6
    offset = 0 if stamps.offset is None else np.nan_to_num(stamps.offset) * 1e-5
    if not (np.diff(stamps.seconds + day) > 0).all():
        values = speeds if wind.columns else next(iter(others.values()))
        selection.refuse_stacked(table, rows, used, stamps.seconds + day + offset, values)

    name = ", ".join(table.names[at] for at in wind.columns)
    facts = table.facts | {
        "time_columns": [table.names[at] for at in roles.values()],
        "speed_column": name or None,
        "unit": unit or wanted.usual_unit,
        "unit_assumed": unit is None and bool(name),
        "height": _height(table, wind, name, options.height),
        "where": options.where,
        "clock": (known and known.clock) or times.stated_clock(table, list(roles.values())),
    }
    facts |= _origin_facts(table, known, name)
    facts |= {f"{meaning}_column": table.names[at] for meaning, at in beside.items()}
    if "power" in beside:
        facts["power_unit"] = power_unit(table, beside["power"]) or (known and known.power_unit)
    elif (at_power := find_other(table, "power", "")) is not None:
        facts["unused_power_column"] = table.names[at_power]
    return Part(
        label, wind, stamps, speeds, columns[0], facts, others, options.date_format, known, lacking
    )


def _height(table: Table, wind: Wind, name: str, given: float | None) -> float | None:
    """The wind's height. The user's wins over the file's own, with a warning if the two differ."""
    own = wind.height
    if wind.columns and not own:
        own = height_of_wind_in("\n".join(table.preamble))
    if given and own and abs(given - own) > 1:
        warn(
            f"`height` is {given:g} m, but the file says that {name!r} is at {own:g} m. It was "
            f"taken as {given:g} m, and not scaled. To scale the wind to a turbine, drop `height` "
            "and set `hub_height`."
        )
    return given or own


def _without_words(column: pd.Series, rows: Array) -> pd.Series:
    """The column with its words in these rows blanked.

    A number stays, so that its loss is counted.
    """
    if not rows.any():
        return column
    is_word = rows.copy()
    is_word[rows] = np.isnan(numbers(column[rows]))
    return column.mask(is_word)


def _other_values(
    table: Table, at: int, column: pd.Series, meaning: str, options: ReadOptions, wanted: Wanted
) -> Array:
    if meaning == "status":
        return status_codes(column, wanted.causes)
    return other_values(table, at, column, meaning, options.missing or [])


def _rows(table: Table, options: ReadOptions, wind: Wind) -> Array | slice:
    """The rows that `where` picks.

    A buoy's file may lack the columns that pick the wind's point.
    """
    if wind.role == COMPANION and options.where:
        names = {selection.canonical(name) for name in table.names}
        where = {k: v for k, v in options.where.items() if selection.canonical(k) in names}
        if not any(":" in line for line in table.preamble):
            options = options.model_copy(update={"where": where})
    return selection.chosen_rows(table, options)


def _speeds(
    table: Table,
    wind: Wind,
    cells: list[pd.Series],
    options: ReadOptions,
    of_format: str | None,
    usual_unit: str,
) -> tuple[Array, str | None]:
    """The speeds in m/s, and the unit that the user, the file or its format states."""
    parts = []
    for at, column in zip(wind.columns, cells, strict=False):
        values, unit = cell_values(column, table.names[at])
        unit = options.unit or unit or choose_unit(table, at, options) or of_format
        is_signed = wind.role != "speed"
        missing = options.missing or []
        parts.append(in_metres_per_second(values, unit or usual_unit, missing, is_signed))
    if unit is None:
        name = ", ".join(table.names[at] for at in wind.columns)
        warn(
            f"No unit is given for {name!r}, so {usual_unit} was assumed; `unit` (--unit) sets "
            "another."
        )
    return (np.hypot(*parts) if len(parts) == 2 else parts[0]), unit


def _origin_facts(table: Table, known: Known | None, speed_column: str) -> dict[str, Any]:
    """What the file tells of how and where its wind was got."""
    facts: dict[str, Any] = {}
    if known:
        facts |= {"recognised_as": known.name, "modelled": known.modelled}
        if known.spot and re.fullmatch(known.spot, speed_column):
            facts["sampling"] = "spot"
        elif known.means:
            facts |= {"sampling": "mean", "stamps_end_step": known.means == "before"}
    heading = "\n".join(table.preamble)
    if coordinates := coordinates_in(heading):
        facts["coordinates"] = coordinates
    if (elevation := elevation_in(heading)) is not None:
        facts["elevation"] = elevation
    if turbine := re.search(r"(?im)^\W*turbine: *([^,;]+)", heading + ","):
        facts["turbine"] = turbine[1].splitlines()[0].strip()
    if find_other(table, "waves", "") is not None:
        facts["has_waves"] = True
    return facts
