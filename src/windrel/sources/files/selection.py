"""Files that stack several points or turbines, and times that occur more than once."""

from typing import Any

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import InputError, Question, listing, warn
from windrel.sources.files.options import ReadOptions, option_hint
from windrel.sources.files.table import NoWindError, Table, numbers, squashed, texts

_ALIASES = {"latitude": "lat", "longitude": "lon", "long": "lon", "lng": "lon"}
_CLOCK_CHANGES = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "America/New_York",
    "Australia/Sydney",
)
_IDENTIFIERS = ("turbine", "station", "stn", "site", "wtg", "mast", "title", "name", "height")


class OtherSeries(NoWindError):
    """A whole table is of another turbine than the one that is asked for."""


def canonical(name: str) -> str:
    return _ALIASES.get(squashed(name), squashed(name))


def matches(column: pd.Series, name: str, wanted: str) -> Array:
    """The rows that hold `wanted`, as text in any case or as a number."""
    found = (texts(column).str.casefold() == wanted.strip().casefold()).to_numpy()
    if not found.any():
        distance = numbers(column) - numbers(pd.Series([wanted]))[0]
        if canonical(name) == "lon":
            distance = (distance + 180) % 360 - 180
        found = np.abs(distance) < 1e-4
        if not found.any() and canonical(name) in ("lat", "lon") and np.isfinite(distance).any():
            points = np.unique(distance[np.isfinite(distance)])
            nearest = points[np.abs(points).argmin()]
            if abs(nearest) <= (np.diff(points).min() if len(points) > 1 else 0.5):
                found = distance == nearest
                warn(f"The nearest {name} to {wanted} was read: {texts(column[found]).iloc[0]}.")
    if not found.any():
        raise InputError(
            f"`where` finds no {name} of {wanted!r}. It has: {listing(texts(column).unique())}."
        )
    return np.asarray(found)


def column_named(table: Table, name: str, option: str) -> pd.Series | str:
    """The column that tells series apart.

    A line such as "Turbine: 3" above the table counts too.
    """
    spelled = {canonical(each): each for each in table.names}
    try:
        return table.load([table.find(spelled.get(canonical(name), name), option)])[0]
    except InputError:
        for line in table.preamble:
            key, _, value = line.lstrip("# ").partition(":")
            if canonical(key) == canonical(name) and value.strip():
                return value.strip(" ,;")
        raise


def chosen_rows(table: Table, options: ReadOptions) -> Array | slice:
    if not options.where or table.selected:
        return slice(None)
    masks = []
    for name, wanted in options.where.items():
        column = column_named(table, name, "where")
        if not isinstance(column, str):
            masks.append(matches(column, name, wanted))
        elif column.casefold() != wanted.casefold():
            raise OtherSeries(f"`where` finds no {name} of {wanted!r}. It has: {column}.")
    if not masks:
        return slice(None)
    keep: Array = np.all(masks, axis=0)
    if not keep.any():
        raise InputError("No row has all the values that `where` asks for.")
    return keep


def rows_where(table: Table, where: dict[str, str]) -> Array:
    """As `chosen_rows`, but more lenient.

    A column that the table lacks rules nothing out, and it is no error if no row matches.
    """
    keep = np.ones(len(table.load([0])[0]), bool)
    for name, wanted in where.items():
        try:
            column = column_named(table, name, "where")
        except InputError:
            continue
        if isinstance(column, str):
            column = pd.Series([column])
        keep &= (texts(column).str.casefold() == wanted.strip().casefold()).to_numpy()
    return keep


def identifying_columns(table: Table) -> list[int]:
    """Columns whose names say that they tell points or turbines apart."""
    return [
        number
        for number, name in enumerate(table.names)
        if canonical(name) in ("lat", "lon", "id")
        or any(word in squashed(name) for word in _IDENTIFIERS)
    ]


def refuse_stacked(
    table: Table, rows: Array | slice, used: list[int], stamps: Array, speeds: Array
) -> None:
    """Stop if times repeat with other speeds because some columns tell several series apart."""
    frame = pd.DataFrame({"time": stamps, "speed": speeds}).dropna().drop_duplicates()[["time"]]
    repeats = frame.duplicated().sum()
    if repeats < len(frame) / 20 or not repeats:
        return
    named = identifying_columns(table)
    others = sorted(set(range(len(table.names))) - set(used), key=lambda at: at not in named)
    keys = []
    for number, column in zip(others, table.load(others), strict=True):
        values = texts(column[rows]).to_numpy()[frame.index]
        # An identifier removes repeats, and has about as many values as there are series.
        left = frame.assign(key=values).duplicated().sum()
        kinds = len(pd.unique(values))
        few = kinds <= 2 * len(frame) / (len(frame) - repeats) and left <= 0.8 * repeats
        # A column with many more values is itself a measurement.
        few = few and kinds <= 2 * (len(frame) - repeats)
        if left < repeats and (few or (number in named and kinds <= len(frame) / 2)):
            frame[number] = values
            repeats = left
            keys.append(table.names[number])
    if keys:
        points = frame.iloc[:, 1:].drop_duplicates().to_numpy()
        choices = [";".join(f"{k}={v}" for k, v in zip(keys, row, strict=True)) for row in points]
        raise Question(
            f"It stacks {len(choices):,} series: {listing(choices)}.",
            ({"where": choice} for choice in choices),
            "Choose one, as in {}." + _offer_of_all(keys),
        )


def _offer_of_all(keys: list[str]) -> str:
    if len(keys) > 1:
        return ""
    hint = option_hint({"each": keys[0]}).replace("{", "{{").replace("}", "}}")
    return f" Or run them all, each as a site, with {hint}."


def one_per_time(
    values: pd.DataFrame, options: ReadOptions, tables: list[dict[str, Any]]
) -> tuple[pd.DataFrame, int]:
    """The values sorted by time, each time once, and the number of rows that went.

    Repeated times with different values need the option `repeated`.

    `tables` holds the facts of the tables that the values come from.
    """
    if not values.index.is_monotonic_increasing:
        values = values.sort_index(kind="stable")
    if values.index.is_unique:
        return values, 0
    groups = values.groupby(level=0)
    conflict = groups.speed.max() - groups.speed.min() > 1e-9
    if conflict.any() and not options.repeated:
        raise _conflict(values.speed, conflict[conflict].index, tables)
    if conflict.any():
        warn(
            f"{conflict.sum():,} times have several speeds; the rule '{options.repeated}' applied."
        )
    if options.repeated == "drop":
        single = groups.first().mask(conflict, axis=0)
    else:
        single = groups.agg(options.repeated or "first")
    distinct = len(values.speed.dropna().reset_index().drop_duplicates()) if conflict.any() else 0
    if options.repeated != "mean" and distinct > 20 and single.speed.count() < 0.45 * distinct:
        raise Question(
            f"The rule '{options.repeated}' would keep {single.speed.count():,} of {distinct:,} "
            "speeds, so the stamps lack their hours or minutes, or several series are mixed. "
            "Name every column of the time with `time` (--time).",
            [{"repeated": "mean"}],
            "Or average the rows of each stamp with {}.",
        )
    return single, len(values) - len(single)


def _conflict(values: pd.Series, times: pd.DatetimeIndex, tables: list[dict[str, Any]]) -> Question:
    speeds = listing(f"{value:g}" for value in values[times[0]].dropna().unique())
    text = (
        f"{len(times):,} repeated time stamps have different speeds, the first at "
        f"{times[0]:%Y-%m-%d %H:%M} ({speeds} m/s)."
    )
    hours = set(values.index.hour)
    if len(hours) == 12 and max(hours) <= 12:
        return Question(
            f"{text} The hours stop at 12, so AM and PM were lost: export it with a 24-hour clock."
        )
    rules = [{"repeated": rule} for rule in ["drop", "mean"][len(times) > len(values) / 10 :]]
    if times.tz is None and times.hour.max() <= 3 and times.month.isin([3, 4, 9, 10, 11]).all():
        zones = [{"timezone": zone} for zone in _CLOCK_CHANGES]
        return Question(
            f"{text} The clocks may have gone back then.",
            zones + rules,
            "Give its zone, or a rule for `repeated`, as in {}.",
        )
    turbines = list(dict.fromkeys(facts["turbine"] for facts in tables if "turbine" in facts))
    if len(turbines) > 1:
        return Question(
            f"It holds {len(turbines):,} turbines: {listing(turbines)}.",
            ({"where": f"turbine={name}"} for name in turbines),
            "Choose one, as in {}." + _offer_of_all(["turbine"]),
        )
    sheets = [{"sheet": facts["sheet"]} for facts in tables if "sheet" in facts]
    if len(sheets) > 1 and len(times) > len(values) / 10:
        return Question(f"{text} Its parts seem to be different sites.", sheets + rules)
    if len(tables) > 1:
        text += " If the files or sheets are different sites, read each alone (`sheet`, --sheet)."
    return Question(
        text,
        rules,
        "Say whether to keep the first, the last or the mean, or to drop them, as in {}.",
    )
