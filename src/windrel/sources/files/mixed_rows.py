"""Tables whose rows are of several kinds, of which only one is the wind record."""

import re
from dataclasses import replace

import numpy as np

from windrel.core.arrays import Array
from windrel.core.errors import InputError, Question, listing, warn
from windrel.sources.files.columns import (
    height_in,
    names_a_speed,
    names_something_else,
    wind_columns,
)
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.selection import chosen_rows
from windrel.sources.files.table import NoWindError, Table, squashed, texts
from windrel.sources.files.units import named_unit

_ELEMENT = re.compile(
    r"(element|variable|param(eter)?|tag|signal|sensor|metric|measure(ment)?|quantity|field|channel)(id|name|code)?|name"
)
_VALUE = re.compile(r"(data|obs|measured)?(value|val|wert|valor|valeur|valore|reading|result)")
# The kinds of routine report, in the order of preference.
_ROUTINE = ("FM-15", "FM-12", "SAO", "SY-MT", "FM-13", "AUTO")


def of_one_kind(table: Table, options: ReadOptions) -> Table:
    chosen = any(squashed(name) == "reporttype" for name in options.where or ())
    return table if chosen else _routine_reports(_wind_element(table, options))


def _first(table: Table, pattern: re.Pattern[str] | str) -> int | None:
    return next(
        (at for at, name in enumerate(table.names) if re.fullmatch(pattern, squashed(name))), None
    )


def _wind_element(table: Table, options: ReadOptions) -> Table:
    """The rows of the mean wind speed, if the table lists several elements and their values."""
    element = _first(table, _ELEMENT)
    value = _first(table, _VALUE)
    if element is None or value is None or wind_columns(table.names, table.details):
        return table
    key = table.names[element]
    kinds = texts(table.load([element])[0])
    found = [str(kind) for kind in kinds.unique()]
    speeds = [
        kind for kind in found[:5_000] if names_a_speed(kind) and not names_something_else(kind)
    ]
    if not speeds:
        if squashed(key) in ("name", "sensor") or (options.speed and options.where):
            return table  # The names may be those of places, or the user has chosen the rows.
        raise NoWindError(
            f"None of its {key!r} is a mean wind speed: {listing(found)}. If one is, give it with "
            f"`where` and name {table.names[value]!r} with `speed`."
        )
    if len(speeds) > 1 and options.height:
        speeds = [kind for kind in speeds if height_in(kind, "") == options.height] or speeds
    if len(speeds) > 1 and len(kinds[chosen_rows(table, options)].unique()) > 1:
        raise Question(
            f"It has several wind speeds: {listing(speeds)}.",
            ({"where": f"{key}={kind}"} for kind in speeds),
        )
    rows = kinds.isin(speeds).to_numpy() & _mask(table, options, len(kinds))
    if not rows.any():
        raise InputError(f"`where` picks no row of the wind speed, which is {key}={speeds[0]}.")
    table = table.only(rows)
    kind = kinds[rows].iloc[0]
    unit, level = (
        str(texts(table.head[at]).iloc[0]) if (at := _first(table, name)) is not None else ""
        for name in ("units?|uom", "level|height")
    )
    metres = re.search(r"height_above_ground.*'value': ([\d.]+)|^([\d.]+)$", level)
    height = height_in(kind, "") or (metres and (metres[1] or metres[2]))
    details = list(table.details)
    details[value] = f"speed {unit or named_unit(kind) or ''}" + (
        f" at {height} m" if height else ""
    )
    return replace(table, details=details, selected=True, facts=table.facts | {"element": kind})


def _mask(table: Table, options: ReadOptions, size: int) -> Array:
    rows = np.zeros(size, bool)
    rows[chosen_rows(table, options)] = True
    return rows


def _routine_reports(table: Table) -> Table:
    """An airport's routine reports, without the special ones and the summaries of the day."""
    if (at := _first(table, r"reporttype(column\d+)?")) is None:
        return table
    kinds = texts(table.load([at])[0])
    counts = kinds.value_counts().reindex(_ROUTINE, fill_value=0)
    if not counts.any() or counts.max() == len(kinds):
        return table
    kind = counts.index[counts >= counts.max() / 2][0]
    warn(
        f"Its {counts[kind]:,} routine reports ({kind}) were read, and the other "
        f"{len(kinds) - counts[kind]:,} rows left out."
    )
    return table.only((kinds == kind).to_numpy())
