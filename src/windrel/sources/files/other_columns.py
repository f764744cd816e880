"""Columns beside the wind: a turbine's power, and the height of the waves."""

import re
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import InputError
from windrel.core.false_power import without_codes
from windrel.sources.files.table import Table, is_numeric, numbers, squashed, texts, words

_WAVES = re.compile(
    r"(swh|wvht|hs|hm0|vhm0|hsig|waveheight|(sig(nificant)?|seasurfacewavesignificant)(wave)?height)(m|metres|meters)?"
)
_POWER = re.compile(r"(active)?power(avg|mean)?(k|m)?w?|p(avg|mean)|patv|leistung|wtcactpowermean")
_SHARE = r"(capacity|load) ?factor|\b(cf|pu|share)\b"
_CF_WAVES = re.compile(r"\bsea_surface_wave_significant_height(?! status_flag)\b")
_TO_METRES = {"ft": 0.3048, "feet": 0.3048, "cm": 0.01}
_HIGHEST_WAVES = 25  # Waves above this many metres are codes, such as 99.
_POWER_CODES = (-999, -999.9, -9_999, -9_999.9, -99_999, -32_767, -32_768)


class Wanted(NamedTuple):
    """What to read beside the wind.

    Attributes:
        columns: The names of the columns of `power`, `waves` and `status`. "" finds one.
        causes: The user's own names of a status, by cause.
        usual_unit: The speed's unit where the file states none.
        needs_wind: Whether a file with waves alone is refused.
    """

    columns: Mapping[str, str] = MappingProxyType({})
    causes: Mapping[str, Sequence[str]] = MappingProxyType({})
    usual_unit: str = "m/s"
    needs_wind: bool = True


def find_others(table: Table, wanted: Wanted) -> tuple[dict[str, int], dict[str, InputError]]:
    """The wanted columns that this table has, and why it lacks each of the named others."""
    found = {}
    lacking = {}
    for meaning, name in wanted.columns.items():
        try:
            at = find_other(table, meaning, name)
        except InputError as error:
            lacking[meaning] = error
            continue
        if at is not None:
            found[meaning] = at
    return found, lacking


def power_unit(table: Table, at: int) -> str | None:
    """The power's unit, such as "kw", "mwh" or "share", if its name or its unit row gives one."""
    heading = f"{table.names[at]} {table.details[at]}"
    if found := re.search(r"(?i)(?<![a-z])[km]?wh?(?![a-z])", heading):
        return found[0].lower()
    if re.search(r"(?i)%|percent", heading):
        return "percent"
    return "share" if re.search(_SHARE, " ".join(words(heading))) else None


def find_other(table: Table, meaning: str, name: str) -> int | None:
    """The named column. With no name, the one that is known to hold the power or wave height."""
    if name:
        return table.find(name, meaning)
    known = _POWER if meaning == "power" else _WAVES
    for at, each in enumerate(table.names):
        if known.fullmatch(squashed(re.sub(r"[(\[].*", "", each))):
            return at
    if meaning == "waves":
        return next((at for at, text in enumerate(table.details) if _CF_WAVES.search(text)), None)
    return None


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
        return without_codes(values)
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
