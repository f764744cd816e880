"""Columns beside the wind: a turbine's power, and the height of the waves."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import InputError
from windrel.sources.files.table import Table, is_numeric, numbers, squashed, texts, words

_WAVES = re.compile(
    r"(swh|wvht|hs|hm0|vhm0|hsig|waveheight|(sig(nificant)?|seasurfacewavesignificant)(wave)?height)(m|metres|meters)?"
)
_POWER = re.compile(r"(active)?power(avg|mean)?(k|m)?w?|p(avg|mean)")
_TO_METRES = {"ft": 0.3048, "feet": 0.3048, "cm": 0.01}
_HIGHEST_WAVES = 25  # m; codes such as 99 lie above
_POWER_CODES = (-999, -999.9, -9_999, -9_999.9, -99_999, -32_767, -32_768)


def find_other(table: Table, meaning: str, name: str) -> int | None:
    """The named column. With no name, the one that is known to hold the power or wave height."""
    if name:
        return table.find(name, meaning)
    bare = (squashed(re.sub(r"[(\[].*", "", each)) for each in table.names)
    known = _POWER if meaning == "power" else _WAVES
    return next((at for at, each in enumerate(bare) if known.fullmatch(each)), None)


def other_values(
    table: Table, at: int, column: pd.Series, meaning: str, missing: Sequence[float]
) -> Array:
    """Power in the file's own unit, or waves in metres, with NaN for gaps."""
    values = numbers(column)
    name = table.names[at]
    if not is_numeric(column):
        example = texts(column[np.isnan(values)]).mode()[0][:30]
        raise InputError(
            f"`{meaning}` names {name!r}, which holds text such as {example!r}. Name a column of "
            "numbers."
        )
    values[np.isin(values, [*missing, *_POWER_CODES]) | np.isinf(values)] = np.nan
    if meaning == "power":
        return values
    values[np.isin(values, [99, 99.9, 999, 9_999]) | (values < 0)] = np.nan
    values *= next(
        (_TO_METRES[word] for word in words(f"{name} {table.details[at]}") if word in _TO_METRES), 1
    )
    if (values > _HIGHEST_WAVES).sum() > 0.05 * np.isfinite(values).sum():
        raise InputError(
            f"{name!r} often passes {_HIGHEST_WAVES} m, so it is no wave height in metres. Name "
            "another column with `waves` (--waves)."
        )
    return np.where(values > _HIGHEST_WAVES, np.nan, values)
