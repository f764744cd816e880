"""The cause that each row of a status column, or of a log, names."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.causes import (
    EVERYDAY,
    LOGGED,
    STANDARD,
    Causes,
    kind_of_weather,
    names_no_failure,
    pattern_of,
    status_key,
)
from windrel.core.errors import listing, warn
from windrel.sources.files.table import BLANKS, texts


def status_codes(column: pd.Series, causes: Causes) -> Array:
    """Each row's position in `LOGGED`, or NaN, for a column with a status at every step."""
    names = texts(column).astype("category")
    cause = causes_of([names], causes)
    warn_of_unknown(names[cause.isna()])
    return np.asarray(cause.cat.codes.where(cause.notna()), float)


def causes_of(
    columns: Sequence[pd.Series], causes: Causes, by_format: pd.Series | None = None
) -> pd.Series:
    """Each row's cause, from categorical columns of text.

    It is NaN if none of them explains it.

    The user's own names come first, then the standard's, and then what the log's format says.
    """
    standard = _first_found(columns, lambda text: STANDARD.get(status_key(text)))
    cause = _by_users_names(columns, causes).fillna(standard.mask(standard == "producing"))
    if by_format is not None:
        cause = cause.fillna(by_format)
    cause = cause.fillna(standard)
    cause = cause.fillna(_first_found(columns, lambda text: EVERYDAY.get(status_key(text))))
    if (cause == "weather").any():
        kind = _first_found(columns, kind_of_weather)
        cause = cause.mask((cause == "weather") & kind.notna(), kind)
    return cause


def warn_of_unknown(names: pd.Series) -> None:
    counts = names.value_counts()
    unknown = [name for name in counts.index[counts > 0] if name.lower() not in BLANKS]
    if unknown:
        warn(
            "These names of a status are not understood, so the power alone tells their cause: "
            f"{listing((repr(name[:80]) for name in unknown), 20)}. List them under "
            "`status.causes`, where * stands for any text."
        )


def fitting(column: pd.Series, name: str) -> Array:
    """Which rows of a categorical column have this name, in which * stands for any text."""
    return np.asarray(_first_matches(column.cat.categories.tolist(), [name])[column.cat.codes] == 0)


def as_causes(names: Iterable[str | None]) -> pd.Series:
    return pd.Series(pd.Categorical(list(names), LOGGED))


def no_causes(rows: int) -> pd.Series:
    return pd.Series(pd.Categorical.from_codes(np.full(rows, -1), LOGGED))


def _first_found(columns: Sequence[pd.Series], cause_of: Callable[[str], str | None]) -> pd.Series:
    cause = no_causes(len(columns[0]))
    for column in columns:
        of_each_text = as_causes(map(cause_of, column.cat.categories.tolist()))
        cause = cause.fillna(of_each_text.take(column.cat.codes).reset_index(drop=True))
    return cause


def _by_users_names(columns: Sequence[pd.Series], causes: Causes) -> pd.Series:
    """Each row's cause by the user's own names.

    Of those that match in any column, the longest wins.
    """
    names = [(name, cause) for cause, listed in causes.items() for name in listed]
    names.sort(key=lambda pair: (len(pair[0].replace("*", "")), "*" not in pair[0]), reverse=True)
    cause = no_causes(len(columns[0]))
    if not names:
        return cause
    best = np.full(len(cause), len(names))
    for column in columns:
        ranks = _first_matches(column.cat.categories.tolist(), [name for name, _ in names])
        best = np.minimum(best, ranks[column.cat.codes])
    cause = as_causes([*(cause for _, cause in names), None]).take(best).reset_index(drop=True)
    if (cause == "outage").any():
        planned = _first_found(columns, lambda text: "outage" if names_no_failure(text) else None)
        cause = cause.mask((cause == "outage") & planned.isna(), "failure")
    return cause


def _first_matches(values: list[str], names: list[str]) -> Array:
    """For each value, the position of the first name that it fits, or else their number."""
    exact = {
        status_key(name): at for at, name in reversed(list(enumerate(names))) if "*" not in name
    }
    patterns = [(at, pattern_of(name)) for at, name in enumerate(names) if "*" in name]

    def first(value: str) -> int:
        if not value:
            return len(names)
        fitting = (at for at, pattern in patterns if pattern.fullmatch(value))
        return min(exact.get(status_key(value), len(names)), next(fitting, len(names)))

    return np.array([first(value) for value in values], int)
