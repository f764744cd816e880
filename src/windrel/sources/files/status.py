"""A turbine's status, from a column of its data or from a log of starts and ends."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.causes import LOGGED, UNDERSTOOD, codes_of, status_key
from windrel.core.errors import InputError, about, listing, warn
from windrel.sources.files import times
from windrel.sources.files.formats import members
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.selection import rows_where
from windrel.sources.files.stamps import date_order
from windrel.sources.files.table import BLANKS, NoWindError, Table, texts, words

Causes = Mapping[str, Sequence[str]]
_START = re.compile(r"(?i)start|begin|\bfrom\b|\bon\b|\bvon\b|debut")
_END = re.compile(r"(?i)\bend|stop|finish|\bto\b|until|\boff\b|\bbis\b|\bfin\b|reset")


def status_codes(columns: Sequence[pd.Series], causes: Causes) -> Array:
    """Each row's position in `LOGGED`, or NaN. The user's own names come before the standard's."""
    keys = [_keys(column) for column in columns]
    codes = pd.Series(np.nan, columns[0].index)
    for known in (codes_of(causes), UNDERSTOOD):
        for column in keys:
            codes = codes.fillna(column.map(known))
    known = codes_of(causes) | UNDERSTOOD
    best = max(range(len(keys)), key=lambda at: keys[at].isin(known).sum())
    names = texts(columns[best])[codes.isna()]
    others = names[~names.str.lower().isin(BLANKS)].value_counts().index
    if len(others):
        warn(
            f"These names of a status are not understood, so the power alone tells their cause: "
            f"{listing(map(repr, others), 20)}. List them under `status.causes`."
        )
    return np.asarray(codes, float)


def logged_status(
    files: Sequence[Path],
    column: str | None,
    causes: Causes,
    options: ReadOptions,
    starts: pd.DatetimeIndex,
) -> Array:
    """For the steps with these starts, the gravest entry of the log that touches each."""
    tables = []
    for file in files:
        with about(file.name):
            tables += [_entries(each, column, causes, options) for each in _logs(file, options)]
    entries = pd.concat(tables).dropna()
    step = starts[1] - starts[0]
    origin = starts[0].tz_localize(None)
    first = ((entries.start - origin) // step).clip(0, len(starts)).astype(int)
    after_last = (-((origin - entries.end) // step)).clip(0, len(starts)).astype(int)
    codes = np.zeros(len(starts))
    for code, begins, ends in zip(entries.code, first, after_last, strict=True):
        codes[begins:ends] = np.maximum(codes[begins:ends], code)
    if len(entries) and not (after_last > first).any():
        warn("No entry of the status log falls within the record. Check its period and its dates.")
    return codes


def _keys(column: pd.Series) -> pd.Series:
    text = texts(column)
    return text.map({name: status_key(name) for name in text.unique()})


def _logs(file: Path, options: ReadOptions) -> list[Table]:
    """The tables of a file that have a start and an end. An archive may hold data files too."""
    logs = []
    for _, opener in members(file, options.model_copy(update={"sheet": None})):
        try:
            table = opener()
        except NoWindError:
            continue
        if _start_and_end(table):
            logs.append(table)
    if not logs:
        raise InputError(
            "A status log needs two columns of times, headed as in start and end, and a status on "
            "each row. For a status at every step, list the file under the site's `file` and name "
            "its column."
        )
    return logs


def _start_and_end(table: Table) -> tuple[int, int] | None:
    names = {at: " ".join(words(table.names[at])) for at in times.date_columns(table)}
    start = next((at for at, name in names.items() if _START.search(name)), None)
    end = next((at for at, name in names.items() if at != start and _END.search(name)), None)
    return None if start is None or end is None else (start, end)


def _entries(
    table: Table, column: str | None, causes: Causes, options: ReadOptions
) -> pd.DataFrame:
    """The `start`, `end` and `code` of this turbine's entries."""
    bounds = _start_and_end(table)
    assert bounds
    labels = [at for at in range(len(table.names)) if at not in bounds]
    if column:
        labels = [table.find(column, "status.column")]
    if not labels:
        raise InputError("The status log has no column beside its start and end. Add the status.")
    # Words before numbers, so that a message lists names where there are any.
    labels.sort(key=lambda at: not re.search(r"(?i)categ|cause|status|message", table.names[at]))
    rows = rows_where(table, options.where or {})
    start, end, *names = (
        each[rows].reset_index(drop=True) for each in table.load([*bounds, *labels])
    )
    if start.empty:
        return pd.DataFrame({"start": pd.to_datetime([]), "end": pd.to_datetime([]), "code": []})
    order = options.date_format if "%" not in (options.date_format or "%") else None
    stamps = [times.read_stamps({"date": each}, order, table.serial_days) for each in (start, end)]
    order = date_order(stamps, order)
    begins, ends = (
        times.as_index(each.resolved(order), each.offset, options.timezone).tz_localize(None)
        for each in stamps
    )
    code = status_codes(names, causes)
    endless = ends.isna() & (code > LOGGED.index("weather"))
    if endless.any():
        warn(f"{endless.sum():,} stops in the status log have no end, and were left out.")
    return pd.DataFrame({"start": begins, "end": ends, "code": code})
