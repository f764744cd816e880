"""Which turbine each of a log's rows belongs to."""

import re
from collections.abc import Sequence
from functools import lru_cache

import pandas as pd

from windrel.core.causes import status_key
from windrel.core.errors import InputError, listing
from windrel.sources.files.logs.source import StatusLog
from windrel.sources.files.table import BLANKS, Table, words

EVERY_TURBINE = ""
ANOTHER_TURBINE = "\0"  # one that the study does not have
_HEADING = re.compile(r"turb|station|\bunit|wtg|\bwec\b|\bwea\b|\bwt\b|asset|device|anlage|machine")
_FOR_ALL = (BLANKS - {"m", "mm"}) | {"all", "farm", "site", "park", "plant", "all turbines"}
_MOST = 0.9  # of a column's values; under any other heading, fewer could be codes by chance


def turbine_column(table: Table, labels: dict[int, pd.Series], log: StatusLog) -> int | None:
    """The column whose values are the turbines' names, or else one that is headed as such."""
    if log.turbine:
        return table.find(log.turbine, "status.turbine")
    merits = {}
    for at, column in labels.items():
        is_headed = bool(_HEADING.search(" ".join(words(table.names[at]))))
        values = [value for value in column.cat.categories[:2_500] if value.lower() not in _FOR_ALL]
        named = [value for value in values if _named(value, log, loosely=False)]
        share = len(named) / max(len(values), 1)
        has_words = not all(value.replace(".", "").isdigit() for value in named)
        is_whole_farm = share >= _MOST and len(named) > 1
        if has_words or is_whole_farm or (is_headed and values and not _is_status(table.names[at])):
            merits[at] = (is_headed and share > 0, share, is_headed)
    return max(merits, key=merits.__getitem__, default=None)


def turbines_by_column(heading: str, column: pd.Series, log: StatusLog) -> pd.Series:
    """Each row's turbine, by the name that the study gives it."""
    values = [value for value in column.cat.categories if value.lower() not in _FOR_ALL]
    found = {value: _named(value, log, loosely=False) for value in values}
    if not any(found.values()):
        found = {value: _named(value, log, loosely=True) for value in values}
    if len(values) == 1 and not log.farm:  # the power will show whether it is this turbine
        found = {values[0]: log.own_names[0]}
    if values and not any(found.values()):
        raise InputError(
            f"Its column {heading!r} names {listing(map(repr, values), 6)}, and the study has "
            f"{listing(map(repr, log.farm or log.own_names[:1]), 6)}. Give the site the `name` "
            "that the log uses, or name another column with `status.turbine`."
        )
    names = dict.fromkeys(column.cat.categories, EVERY_TURBINE)
    names |= {value: name or ANOTHER_TURBINE for value, name in found.items()}
    return column.map(names).astype("str")


def turbine_of_table(table: Table, file_names: Sequence[str], log: StatusLog) -> str | None:
    """As a line above the table says, such as "Turbine: 3", or else as the file's name does."""
    above = re.search(r"(?im)^\W*turbine: *([^,;\n]+)", "\n".join(table.preamble))
    if above and (name := _named(above[1], log, loosely=False)):
        return name
    for file_name in file_names:
        if name := _named_within(file_name, log):
            return name
    return _named(above[1], log, loosely=True) if above else None


def _is_status(heading: str) -> bool:
    return bool(re.search(r"(?i)stat(us|e)\b|type|code|categ|messag|text|alarm|stop", heading))


def _candidates(log: StatusLog) -> dict[str, str]:
    """Each name that the log may use, and the study's name for that turbine."""
    if log.farm:
        return {name: name for name in log.farm}
    return dict.fromkeys(log.own_names, log.own_names[0])


def _named(value: str, log: StatusLog, loosely: bool) -> str | None:
    """`loosely`, WTG07 is turbine 7 too, unless several turbines have that number."""
    key = _number(value) if loosely else _key(value)
    found = _names_by_key(log, loosely).get(key, set())
    return next(iter(found)) if key and len(found) == 1 else None


@lru_cache(2)
def _names_by_key(log: StatusLog, loosely: bool) -> dict[str, set[str]]:
    names: dict[str, set[str]] = {}
    for written, name in _candidates(log).items():
        names.setdefault(_number(written) if loosely else _key(written), set()).add(name)
    return names


def _key(name: str) -> str:
    return status_key(name).lstrip("0") or status_key(name)


def _number(name: str) -> str:
    numbers = re.findall(r"\d+", name)
    return str(int(numbers[-1][-18:])) if numbers else ""


def _named_within(text: str, log: StatusLog) -> str | None:
    """The turbine whose name comes first in the text, in whole words and numbers."""
    spaced = f" {' '.join(words(text.replace('.', ' ')))} "
    places = []
    for written, name in _candidates(log).items():
        place = spaced.find(f" {' '.join(words(written.replace('.', ' ')))} ")
        if place >= 0:
            places.append((place, -len(written), name))
    return min(places)[2] if places else None
