"""Numbers as a reader sees them."""

import math
from typing import Any

import numpy as np
import pandas as pd

from windrel.core.names import HOURS_PER_YEAR

NONE = "\u2013"
_ROUNDING = 1e-9  # what is left of 1 less a share of 1


def shown(value: Any, form: str = ".3g") -> str:
    if value is None or pd.isna(value):
        return NONE
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if form.endswith("f") and abs(value) < _ROUNDING:
        value = 0
    if form.endswith(".1f") and 0 < value < 0.05:  # not nothing
        form = ".1g"
    return f"{value:,.0f}" if form == ".3g" and abs(value) >= 1_000 else format(value, form)


def step_in_words(step_h: float) -> str:
    minutes = round(step_h * 60, 2)
    named = {60: "hourly", 1_440: "daily"}.get(int(minutes))
    return named or (f"{minutes:g}-minute" if minutes < 60 else f"{minutes / 60:g}-hourly")


def years_in_words(years: float) -> str:
    days = years * HOURS_PER_YEAR / 24
    if years >= 0.95:
        return f"{years:.1f} years"
    return f"{days:,.0f} days" if days >= 2 else f"{24 * days:.0f} hours"


def span(lower: float, upper: float, form: str = ",.0f") -> str:
    return NONE if pd.isna(lower) else f"{shown(lower, form)} to {shown(upper, form)}"


def speeds_in_words(lower: float, upper: float) -> str:
    return f"{lower:g} m/s or more" if np.isinf(upper) else f"{lower:g} to {upper:g} m/s"


def at_height(metres: float) -> str:
    return "at the record's own height" if pd.isna(metres) else f"at {metres:g} m"


def bracketed_span(lower: float, upper: float, form: str = ",.0f") -> str:
    """` (3 to 5)` to follow a number, or nothing if its range is unknown."""
    return "" if math.isnan(lower) else f" ({span(lower, upper, form)})"
