"""From a column of cells to speeds in m/s."""

import re

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import InputError, listing, warn
from windrel.core.names import MAX_SPEED
from windrel.sources.files.table import BLANKS, NUMBER, numbers, texts
from windrel.sources.files.units import UNITS, named_unit

_NINES = [99, 99.9, 99.99, 999, 999.9, 999.99, 9_999, 9_999.9, 9_999.99, 99_999, 99_999.9, 999_999]
_CODES = np.array([*_NINES, 888, 6_999, 7_999, 8_888, 1_000, 32_767, 32_768, 65_535])


def cell_values(column: pd.Series, name: str) -> tuple[Array, str | None]:
    """The numbers of a column, and their unit if the cells carry one, as in '5.3 m/s'."""
    values = numbers(column)
    if not np.isnan(values).any() or pd.api.types.is_numeric_dtype(column):
        return values, None
    rest = texts(column[np.isnan(values)])
    rest = rest[~rest.str.lower().isin(BLANKS)]
    endings = rest.str.replace(f"^{NUMBER}", "", regex=True)
    units = {ending: named_unit(ending) for ending in endings[endings != rest].unique()}
    known = set(filter(None, units.values()))
    if len(known) > 1:
        raise InputError(f"{name!r} mixes the units {listing(sorted(known))}. Convert it to one.")
    if known:
        with_unit = "|".join(re.escape(ending) for ending, unit in units.items() if unit)
        return numbers(texts(column).str.replace(f"(?:{with_unit})$", "", regex=True)), known.pop()
    calm = texts(column).str.lower().eq("calm").to_numpy()
    values[calm] = 0
    rest = rest[rest.str.lower() != "calm"]
    if len(rest):
        examples = listing((repr(cell[:30]) for cell in rest.unique()), 3)
        warn(f"{len(rest):,} cells of {name!r} are not numbers and became gaps: {examples}.")
    return values, None


def in_metres_per_second(values: Array, unit: str, missing: list[float], signed: bool) -> Array:
    """Convert, turning missing-value codes into NaN.

    A code that could be a real speed, such as 99 km/h, counts as one if other values come near it.
    """
    size = np.abs(values)
    factor = UNITS[unit]
    gap = ~(size < 1e6) | np.isin(values, missing)
    odd = np.flatnonzero(size >= 98.9)
    coded = odd[np.isclose(size[odd, None], _CODES, rtol=1e-6).any(axis=1)]
    if len(coded):
        others = np.delete(np.where(gap | (size * factor > MAX_SPEED), 0, size), coded)
        far = size[coded] > min(1.25 * others.max(initial=0), MAX_SPEED / factor)
        gap[coded] |= far | ((values[coded] < 0) & (not signed))
    if not signed:
        gap |= np.isin(values, [-9, -9.9, -9.99, -9.999])
    speeds = np.where(gap, np.nan, values)
    # Rounding keeps 14.4 km/h on the edge of 4 m/s, and not a hair below it.
    return speeds if factor == 1 else np.round(speeds * factor, 9)
