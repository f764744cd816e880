"""Which turbine each of a log's rows belongs to."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import pandas as pd

from windrel.core.causes import status_key
from windrel.core.errors import InputError, listing
from windrel.sources.files.logs.source import StatusLog
from windrel.sources.files.table import BLANKS, Table, words

EVERY_TURBINE = ""
ANOTHER_TURBINE = "\0"  # This stands for a turbine that the study does not have.
_OF_TURBINES = re.compile(r"turb|station|wtg|\bwec\b|\bwea\b|\bwt\b|anlage")
_OF_TURBINES_OR_PARTS = re.compile(r"\bunit|asset|device|machine")
_OF_GRADES = re.compile(r"sever|priorit|level|\bclass|grade|rank|count|quantit|\bphase|blade")
_FOR_ALL = (BLANKS - {"m", "mm"}) | {"all", "farm", "site", "park", "plant", "all turbines"}
# Under an unknown heading, this share of the values must be turbines. Fewer could be codes that
# match by chance.
_MOST = 0.9


def turbine_column(
    table: Table, labels: dict[int, pd.Series], log: StatusLog, is_of_one_turbine: bool
) -> int | None:
    """The column whose values are the turbines' names, or else one that is headed as such.

    If the file's name shows that it `is_of_one_turbine`, only a heading can say otherwise.
    """
    if log.turbine:
        return table.find(log.turbine, "status.turbine")
    merits = {}
    for at, column in labels.items():
        heading = " ".join(words(table.names[at]))
        values = [value for value in column.cat.categories[:2_500] if value.lower() not in _FOR_ALL]
        named = [value for value in values if _named(value, log, loosely=False)]
        share = len(named) / max(len(values), 1)
        is_headed = bool(_OF_TURBINES.search(heading))
        if _OF_TURBINES_OR_PARTS.search(heading):
            is_headed = is_headed or bool(named) or _differ_only_in_numbers(values)
        if _OF_GRADES.search(heading) and not is_headed:
            continue
        has_words = not all(value.replace(".", "").isdigit() for value in named)
        is_whole_farm = share >= _MOST and len(named) > 1 and not is_of_one_turbine
        if has_words or is_whole_farm or (is_headed and values and not _is_status(table.names[at])):
            merits[at] = (is_headed and share > 0, share, is_headed)
    return max(merits, key=merits.__getitem__, default=None)


def _differ_only_in_numbers(values: list[str]) -> bool:
    """Whether the values are alike but for numbers, as WTG01 and WTG02 are.

    Gearbox and Pitch 1 are parts of a turbine instead.
    """
    stems = {re.sub(r"\d+", "#", value) for value in values}
    return len(stems) == 1 and "#" in stems.pop()


def turbines_by_column(heading: str, column: pd.Series, log: StatusLog) -> pd.Series:
    """Each row's turbine, by the name that the study gives it."""
    values = [value for value in column.cat.categories if value.lower() not in _FOR_ALL]
    found = {value: _named(value, log, loosely=False) for value in values}
    if not any(found.values()):
        found = {value: _named(value, log, loosely=True) for value in values}
    # The power will show whether the log's one turbine is this one.
    if len(values) == 1 and not log.farm:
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
    """The turbine named above the table, as in "Turbine: 3", or else in the file's name."""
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
    """The study's name for this turbine. T1 is T01, and `loosely` also WTG01 if only one fits."""
    for key_of in (_number,) if loosely else (status_key, _unpadded):
        found = _names_by_key(log, key_of).get(key_of(value), set())
        if key_of(value) and len(found) == 1:
            return next(iter(found))
    return None


@lru_cache(4)
def _names_by_key(log: StatusLog, key_of: Callable[[str], str]) -> dict[str, set[str]]:
    names: dict[str, set[str]] = {}
    for written, name in _candidates(log).items():
        names.setdefault(key_of(written), set()).add(name)
    return names


def _unpadded(name: str) -> str:
    return status_key(_without_leading_zeros(name))


def _without_leading_zeros(text: str) -> str:
    return re.sub(r"(?<![\d.])0+(?=\d)", "", text)


def _number(name: str) -> str:
    numbers = re.findall(r"\d+", name)
    return str(int(numbers[-1][-18:])) if numbers else ""


def _named_within(text: str, log: StatusLog) -> str | None:
    """The turbine whose name comes first in the text, in whole words and numbers."""

    def spaced(name: str) -> str:
        return f" {' '.join(words(name.replace('.', ' ')))} "

    for form in (str, _without_leading_zeros):
        places = []
        for written, name in _candidates(log).items():
            place = form(spaced(text)).find(form(spaced(written)))
            if place >= 0:
                places.append((place, -len(written), name))
        if places:
            return min(places)[2]
    return None
