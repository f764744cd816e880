"""From the tables in some files to one frame of values by time."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import InputError, Question, about, listing, warn
from windrel.sources.files import selection, times
from windrel.sources.files.columns import Wind, choose_unit, choose_wind
from windrel.sources.files.formats import members
from windrel.sources.files.known import Known, recognised, with_specification
from windrel.sources.files.mixed_rows import of_one_kind
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.other_columns import find_other, other_values
from windrel.sources.files.speeds import cell_values, in_metres_per_second
from windrel.sources.files.stamps import Stamps, date_order
from windrel.sources.files.table import NoWindError, Table, texts

_MOST_UNREADABLE = 0.05
_MOST_LOST = 0.5  # of the rows, even to a `date_format` that the user chose
_DEGREES = r"[ \t:=]+(-?\d{1,3}\.\d+)(?![\d °]*[SW]\b)"  # signed, and with no letter for the side
_PATTERNS = (
    "%d%m%Y %H:%M",
    "%d%m%Y%H%M",
    "%y%m%d%H%M",
    "%Y-%j %H:%M",
    "%Y%j%H%M",
    "%d%b%Y:%H:%M:%S",
    "%H:%M %d/%m/%Y",
)


@dataclass
class Part:
    """One table's share of the record."""

    label: str
    wind: Wind
    stamps: Stamps
    values: Array
    written: pd.Series  # the first time column as it stands, to quote in messages
    facts: dict[str, Any]
    others: dict[str, Array]
    date_format: str | None
    known: Known | None


def parts_of(
    file: Path, options: ReadOptions, others: Mapping[str, str], usual_unit: str
) -> list[Part]:
    with about(file.name):
        found = members(file, options)
    parts = []
    skipped = {}
    for name, opener in found:
        label = f"{file.name} ({name})" if len(found) > 1 else file.name
        try:
            with about(label):
                parts.append(_read_table(opener(), label, options, others, usual_unit))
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


def _read_table(
    table: Table, label: str, options: ReadOptions, others: Mapping[str, str], usual_unit: str
) -> Part:
    _name_bare_values(table)
    known = cast(Known | None, table.facts.pop("known", None)) or recognised(",".join(table.names))
    if known:
        options = with_specification(table, known, options)
    table = of_one_kind(table, options)
    roles = times.find_time(table, options)
    beside = {key: at for key in others if (at := find_other(table, key, others[key])) is not None}
    try:
        wind = choose_wind(table, options, [*roles.values(), *beside.values()])
    except NoWindError:
        if "waves" not in beside:
            raise
        wind = Wind("waves", [], None)  # ERA5 keeps them in a file of their own
    used = [*roles.values(), *wind.columns]
    rows = selection.chosen_rows(table, options)
    columns = [
        column[rows].reset_index(drop=True) for column in table.load([*used, *beside.values()])
    ]
    stamps = times.read_stamps(
        dict(zip(roles, columns, strict=False)), options.date_format, table.serial_days
    )

    # Repeated headers and footers have no time; their words are no fault of the speed column.
    cells = [column.mask(np.isnan(stamps.seconds)) for column in columns[len(roles) :]]
    speeds = []
    unit = None
    missing = options.missing or []
    for at, column in zip(wind.columns, cells, strict=False):
        values, unit = cell_values(column, table.names[at])
        unit = options.unit or unit or choose_unit(table, at, options)
        speeds.append(
            in_metres_per_second(values, unit or usual_unit, missing, wind.role != "speed")
        )
    values = (
        np.hypot(*speeds) if len(speeds) == 2 else speeds[0] if speeds else stamps.seconds * np.nan
    )
    name = ", ".join(table.names[at] for at in wind.columns)
    if speeds and unit is None:
        warn(
            f"No unit is given for {name!r}, so {usual_unit} was assumed; `unit` (--unit) sets "
            "another."
        )

    day = 0 if stamps.date_of_row is None else stamps.date_of_row * 1e6
    offset = 0 if stamps.offset is None else np.nan_to_num(stamps.offset) * 1e-5
    if not (np.diff(stamps.seconds + day) > 0).all():
        selection.refuse_stacked(table, rows, used, stamps.seconds + day + offset, values)
    facts = table.facts | {
        "time_columns": [table.names[at] for at in roles.values()],
        "speed_column": name or None,
        "unit": unit or usual_unit,
        "unit_assumed": unit is None,
        "height": options.height or wind.height,
        "where": options.where,
        "clock": (known and known.clock) or times.stated_clock(table, list(roles.values())),
    }
    facts |= _origin_facts(table, known, name)
    facts |= {f"{key}_column": table.names[at] for key, at in beside.items()}
    if "power" not in beside and (at_power := find_other(table, "power", "")) is not None:
        facts["unused_power_column"] = table.names[at_power]
    found = {
        key: other_values(table, at, column, key, missing)
        for (key, at), column in zip(beside.items(), cells[len(speeds) :], strict=True)
    }
    return Part(label, wind, stamps, values, columns[0], facts, found, options.date_format, known)


def _origin_facts(table: Table, known: Known | None, speed_column: str) -> dict[str, Any]:
    """What the file tells of how and where its wind was got."""
    facts: dict[str, Any] = {}
    if known:
        facts |= {"recognised_as": known.name, "modelled": known.modelled}
        if known.spot and re.fullmatch(known.spot, speed_column):
            facts["sampling"] = "spot"
        elif known.stamps_end_step:
            facts |= {"sampling": "mean", "stamps_end_step": True}
    heading = "\n".join(table.preamble)
    lat = re.search(rf"(?i)\blatitude{_DEGREES}", heading)
    lon = re.search(rf"(?i)\blongitude{_DEGREES}", heading)
    # Loggers that were never told their place write 0 for both.
    if lat and lon and abs(float(lat[1])) <= 90 and (float(lat[1]) or float(lon[1])):
        facts["coordinates"] = [float(lat[1]), float(lon[1])]
    if find_other(table, "waves", "") is not None:
        facts["has_waves"] = True
    return facts


def _timed(part: Part, order: str, options: ReadOptions) -> tuple[pd.DataFrame, int]:
    """A part's values by time, and how many of them have no readable time."""
    index = times.as_index(
        times.on_one_year(part.stamps.resolved(order)), part.stamps.offset, options.timezone
    )
    if part.known and part.known.utc_from and not options.timezone:
        index = index.where(index.year >= part.known.utc_from, index - pd.Timedelta(hours=1))
    lost = index.isna() & ~np.isnan(part.values)
    if lost.any() or index.isna().all():
        bad = lost if lost.any() else index.isna()
        example = texts(part.written[bad]).iloc[:1].tolist()
        told = f"{bad.sum():,} rows have no readable time, the first {listing(map(repr, example))}"
        if index.isna().all() or (
            lost.sum() > 4
            and lost.mean() > (_MOST_LOST if options.date_format else _MOST_UNREADABLE)
        ):
            text = (
                f"{told}. Name the column with `time` (--time), or its pattern with `date_format`."
            )
            if options.date_format:
                raise InputError(text)
            raise Question(
                text, ({"date_format": each} for each in _PATTERNS), "This one fits: {}."
            )
        warn(f"{told}; they were left out.")
    return pd.DataFrame({"speed": part.values} | part.others, index)[~index.isna()], int(lost.sum())


def joined(parts: list[Part], options: ReadOptions) -> tuple[pd.DataFrame, dict[str, Any]]:
    parts = sorted(parts, key=lambda part: part.wind.role == "waves")
    for key in ("height", "speed_column"):
        found = list(dict.fromkeys(p.facts[key] for p in parts if p.facts[key] is not None))
        if len(found) > 1 and key == "height":
            raise InputError(
                f"The files are from different heights ({listing(found)} m). Read each alone."
            )
        if len(found) > 1 and parts[0].wind.role not in "uv":
            warn(f"Differently named speed columns were joined: {listing(map(repr, found))}.")
    order = date_order([part.stamps for part in parts], parts[0].date_format)
    timed, lost = zip(*(_timed(part, order, options) for part in parts), strict=True)
    if len({values.index.tz is None for values in timed}) > 1:
        raise Question(
            "Only some files have UTC offsets.",
            [{"timezone": "UTC"}],
            "Give the others' zone, as in {}.",
        )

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
    frames = {role: frame for role, (frame, _) in single.items()}
    waves = frames.pop("waves", None)
    if not frames:
        raise InputError("It has waves but no wind speed. List the file of the wind beside it.")
    if frames.keys() == {"u", "v"}:
        facts["speed_column"] = ", ".join(
            sorted({part.facts["speed_column"] for part in parts} - {None})
        )
        east, north = frames["u"].align(frames["v"])
        frames = {
            "speed": east.combine_first(north).assign(speed=np.hypot(east.speed, north.speed))
        }
    if frames.keys() != {"speed"}:
        raise Question(
            f"{facts['speed_column']!r} is one component of the wind. List the file of the other "
            "beside it.",
            [{"speed": facts["speed_column"]}],
            "Or, if it is the speed itself, say so with {}.",
        )
    return frames["speed"] if waves is None else frames["speed"].assign(waves=waves.waves), facts
