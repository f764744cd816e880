"""One turbine's entries of a log, and the notes on the rows that gave none."""

import json
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import pandas as pd

from windrel.core.causes import Causes
from windrel.core.errors import collected_warnings, counted, listing, warn
from windrel.sources.files.logs.periods import DataClock
from windrel.sources.files.logs.source import StatusLog
from windrel.sources.files.logs.tables import rows_of_log
from windrel.sources.files.logs.turbines import ANOTHER_TURBINE, EVERY_TURBINE
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.status import no_causes, warn_of_unknown


def read_log(
    log: StatusLog, causes: Causes, options: ReadOptions, clock: DataClock
) -> pd.DataFrame:
    """The `start`, `end`, `name` and `cause` of each of this turbine's entries.

    An entry that has not ended has NaT as its end. One that is not understood has no cause. If a
    farm's log names no turbine at all, its entries are marked as `presumed` to be this one's.
    """
    of_farm = replace(log, own_names=()) if log.farm else log
    changed = tuple(Path(file).stat().st_ctime_ns for file in log.files)
    rows, remarks = _read_once(
        of_farm, json.dumps(causes), options.model_dump_json(), clock, changed
    )
    for remark in remarks:
        warn(remark)
    if rows is None:
        warn("The log has no rows, so the power alone tells the causes.")
        return no_entries()
    is_presumed = len(log.farm) > 1 and rows.turbine.isna().all()
    rows = _of_own_turbine(rows, log)
    if rows.empty:
        warn("The log has no row of this turbine, so the power alone tells the causes.")
    _warn_of_unreadable(rows)
    rows = _with_ends_of_changes(rows[rows.start.notna()])
    is_backwards = rows.end < rows.start
    if is_backwards.any():
        warn(
            f"Left out: {counted(is_backwards.sum(), 'row')} of the log whose end lies before the "
            f"start, such as that from {rows.start[is_backwards].iloc[0]:%Y-%m-%d %H:%M}."
        )
    entries = rows.loc[~is_backwards, ["start", "end", "name", "cause"]].drop_duplicates()
    is_instant = entries.end == entries.start
    warn_of_unknown(entries.name[entries.cause.isna() & ~is_instant])
    if len(entries) and is_instant.all():
        warn("No row of the log has an end, so its alarms are instants and stop nothing.")
        return no_entries()
    if is_presumed:
        entries["presumed"] = True
    return entries.sort_values("start", kind="stable", ignore_index=True)


def no_entries() -> pd.DataFrame:
    times = pd.Series([], dtype="datetime64[us]")
    names = pd.Series([], dtype="str")
    return pd.DataFrame({"start": times, "end": times, "name": names, "cause": no_causes(0)})


@lru_cache(1)  # The turbines of a farm share their log, so it is read once.
def _read_once(
    log: StatusLog, causes: str, options: str, clock: DataClock, _changed: tuple[int, ...]
) -> tuple[pd.DataFrame | None, list[str]]:
    with collected_warnings() as remarks:
        rows = rows_of_log(log, json.loads(causes), ReadOptions.model_validate_json(options), clock)
    return rows, list(dict.fromkeys(remarks))


def _of_own_turbine(rows: pd.DataFrame, log: StatusLog) -> pd.DataFrame:
    is_untold = rows.turbine.isna()
    if is_untold.all():
        return rows
    if is_untold.any():
        warn(
            "These files of the log name no turbine of this site, and were left out: "
            f"{listing(rows.file[is_untold].unique(), 5)}."
        )
    strangers = int((rows.turbine == ANOTHER_TURBINE).sum())
    if strangers:
        warn(f"Left out: {counted(strangers, 'row')} of the log for other turbines.")
    return rows[rows.turbine.isin([log.own_names[0], EVERY_TURBINE])]


def _warn_of_unreadable(rows: pd.DataFrame) -> None:
    starts = rows.unreadable[rows.start.isna()]
    if len(starts):
        example = f", such as {starts.dropna().iloc[0]}" if starts.count() else ""
        warn(f"Left out: {counted(len(starts), 'row')} of the log with no readable start{example}.")
    ends = rows.unreadable[rows.start.notna()].dropna()
    if len(ends):
        warn(
            f"The log has {counted(len(ends), 'row')} whose end cannot be read, such as "
            f"{ends.iloc[0]}. Such a stop lasts until the turbine makes power."
        )


def _with_ends_of_changes(rows: pd.DataFrame) -> pd.DataFrame:
    """End each row of a log of changes where the next starts.

    Some rows must say that the turbine runs again.
    """
    changes = rows[rows.holds_until_next].sort_values("start", kind="stable")
    if changes.empty:
        return rows
    if not (changes.cause == "producing").any():
        warn(
            "The log has no ends, and no row says that the turbine runs again, so it is a list of "
            "instants and stops nothing. Name its ends with `status.end`, or list the status of a "
            "running turbine under `status.causes.producing`."
        )
        return rows[~rows.holds_until_next]
    changes["end"] = changes.start.shift(-1)
    return pd.concat([rows[~rows.holds_until_next], changes])
