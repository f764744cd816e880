"""From a log's files to one table with all their rows, whatever their form."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from windrel.core.causes import STOPS, Causes
from windrel.core.errors import InputError, about
from windrel.sources.files.columns import wind_columns
from windrel.sources.files.formats import members
from windrel.sources.files.logs.columns import TimeColumns, in_the_other_order, time_columns
from windrel.sources.files.logs.formats import LogFormat, format_of
from windrel.sources.files.logs.periods import DataClock, periods
from windrel.sources.files.logs.source import StatusLog
from windrel.sources.files.logs.turbines import (
    turbine_column,
    turbine_of_table,
    turbines_by_column,
)
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.selection import rows_where
from windrel.sources.files.status import causes_of, fitting, no_causes
from windrel.sources.files.table import NoWindError, Table, is_numeric, texts

_MESSAGE = re.compile(r"(?i)messag|text|remark|descri|reason|meldung")
_CATEGORY = re.compile(r"(?i)categ|cause|stat(us|e)|alarm|event|code")
_MOST_UNREADABLE = 0.5
_HEADING_BYTES = 10_000


def rows_of_log(
    log: StatusLog, causes: Causes, options: ReadOptions, clock: DataClock
) -> pd.DataFrame | None:
    """Every turbine's rows, or None if the files have none.

    The columns are `turbine`, `start`, `end`, `name` and `cause`. A row that `holds_until_next` is
    of a log without ends. `unreadable` quotes a time that could not be read, with its place.
    """
    pieces = []
    for file in map(Path, log.files):
        with about(file.name):
            tables = list(_logs_in(file, log, options))
            is_among_others = len(log.files) > 1 or len(tables) > 1
            for member, table, found in tables:
                turbine = turbine_of_table(table, [member, file.name], log)
                is_of_one_turbine = bool(turbine) and is_among_others
                rows = _rows(table, found, log, causes, options, clock, is_of_one_turbine)
                rows["unreadable"] = rows.unreadable.dropna() + f" of {member or file.name}"
                if "turbine" not in rows:
                    rows["turbine"] = turbine
                pieces.append(rows.assign(file=member or file.name))
    return pd.concat(pieces, ignore_index=True) if pieces else None


def _logs_in(
    file: Path, log: StatusLog, options: ReadOptions
) -> Iterator[tuple[str, Table, TimeColumns]]:
    """The tables of a file that are logs.

    An archive or a workbook may hold the turbines' data too.
    """
    if _is_heading_alone(file):
        return
    found = members(file, options.model_copy(update={"sheet": None}))
    problems = []
    for name, opener in found:
        try:
            table = opener()
            columns = time_columns(table, log)
        except NoWindError:
            problems.append(
                "No table was found in it. A log needs a time and a status on each row."
            )
        except InputError as error:
            problems.append(str(error))
        else:
            if columns.has_ends or len(found) == 1 or not wind_columns(table.names, table.details):
                yield name, table, columns
            else:
                problems.append(
                    "It holds a turbine's data, but no log. Name that as `status.file`."
                )
    if len(problems) == len(found):
        raise InputError(problems[0])


def _is_heading_alone(file: Path) -> bool:
    with file.open("rb") as stream:
        start = stream.read(_HEADING_BYTES)
    lines = [line for line in start.splitlines() if line.strip(b" ,;") and b"#" not in line[:4]]
    has_date = bool(re.search(rb"\d{4}", b"".join(lines)))
    return len(start) < _HEADING_BYTES and len(lines) <= 1 and not has_date and b"\0" not in start


def _rows(
    table: Table,
    found: TimeColumns,
    log: StatusLog,
    causes: Causes,
    options: ReadOptions,
    clock: DataClock,
    is_of_one_turbine: bool,
) -> pd.DataFrame:
    cells = table.load(range(len(table.names)))
    rows = periods(table, cells, found, log, clock)
    if (rows.end < rows.start).mean() > 0.5 and found.end and not (log.start and log.end):
        found = in_the_other_order(table, found)
        rows = periods(table, cells, found, log, clock)
    quoted = rows.unreadable.dropna().str[:40]
    line = (quoted.index + table.heading_lines + 1).astype("str")
    rows["unreadable"] = "'" + quoted + "' in row " + line
    if rows.start.isna().mean() > _MOST_UNREADABLE:
        raise InputError(
            f"Most times in {table.names[found.start[0]]!r} cannot be read, such as "
            f"{next(iter(rows.unreadable.dropna()), 'the empty ones')}. Name another column with "
            "`status.start`, or write them as in 2020-12-31 23:50."
        )
    others = [at for at in range(len(cells)) if at not in found.all() | set(found.spare)]
    labels = {at: texts(cells[at]).astype("category") for at in others}
    where = dict(options.where or {})
    at_turbine = turbine_column(table, labels, log, is_of_one_turbine)
    if at_turbine in labels:
        heading = table.names[at_turbine]
        rows["turbine"] = turbines_by_column(heading, labels.pop(at_turbine), log)
        where = {name: value for name, value in where.items() if name.lower() != heading.lower()}
    rows["name"], rows["cause"] = _names_and_causes(table, cells, labels, log, causes)
    rows["holds_until_next"] = not found.has_ends
    if found.has_ends:
        rows["end"] = _with_instants(rows)
    elif np.sign(rows.start.diff().dt.total_seconds()).sum() < 0:
        # The log has its latest change first.
        rows = rows[::-1]
    return rows[pd.Series(rows_where(table, where))[rows.index]] if where else rows


def _with_instants(rows: pd.DataFrame) -> pd.Series:
    """The rows' ends. A stop without one goes on, unless this log writes its alarms so."""
    is_lasting = rows.cause.isin([*STOPS, "derated", "held_back"])
    is_open = rows.end.isna() & is_lasting
    if is_open.sum() > max(1, is_lasting.sum() / 2):
        return rows.end.fillna(rows.start)
    return rows.end.fillna(rows.start.mask(is_open))


def _names_and_causes(
    table: Table,
    cells: list[pd.Series],
    labels: dict[int, pd.Series],
    log: StatusLog,
    causes: Causes,
) -> tuple[pd.Series, pd.Series]:
    if log.column:
        at = table.find(log.column, "status.column")
        labels = {at: texts(cells[at]).astype("category")}
    if not labels:
        raise InputError(
            "It has no column beside its times that says what happened. Add one, with 'outage' "
            "on each row if all are outages, and name it with `status.column`."
        )
    known = format_of(table.names)
    in_words = {at for at in labels if not is_numeric(table.head[at])}
    message = max(labels, key=lambda at: (at in in_words, *_speaks_of_status(table.names[at])))
    if known and not log.column:
        message = table.find(known.headings[0], "status.column")
    # Only the user can say what a number means.
    telling = [column for at, column in labels.items() if causes or at in in_words or at == message]
    by_format = _by_format(table, cells, known) if known else None
    return texts(cells[message]), causes_of(telling, causes, by_format)


def _speaks_of_status(heading: str) -> tuple[bool, bool]:
    return bool(_MESSAGE.search(heading)), bool(_CATEGORY.search(heading))


def _by_format(table: Table, cells: list[pd.Series], known: LogFormat) -> pd.Series:
    cause = no_causes(len(cells[0]))
    headings = {heading for heading, _, _ in known.rules}
    columns = {name: texts(cells[table.find(name, "status.column")]) for name in headings}
    columns = {name: column.astype("category") for name, column in columns.items()}
    for heading, value, meaning in known.rules:
        column = columns[heading]
        fits = fitting(column, value) if value else column == ""
        cause = cause.mask(cause.isna() & fits, meaning)
    return cause
