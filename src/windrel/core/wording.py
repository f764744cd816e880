"""Numbers as a reader sees them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from windrel.core.errors import joined_by_and
from windrel.core.names import HOURS_PER_YEAR

NONE = "\u2013"
_ROUNDING = 1e-9  # what is left of 1 less a share of 1
_LEAST_SHARES = {".0%": 0.01, ".1%": 0.001}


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
    if form in _LEAST_SHARES and _ROUNDING < value < _LEAST_SHARES[form] / 2:
        return f"under {_LEAST_SHARES[form]:{form}}"
    if form.endswith(".3g") and abs(value) >= 99.95:
        return f"{value:,.0f}"
    return format(value, form)


def amount(value: float, unit: str, form: str = ",.0f") -> str:
    """`1 hour`, or `2,000 hours`."""
    number = shown(value, form)
    return f"{number} {unit}" if number == "1" else f"{number} {unit}s"


def step_in_words(step_h: float) -> str:
    minutes = round(step_h * 60, 2)
    named = {60: "hourly", 1_440: "daily"}.get(int(minutes))
    return named or (f"{minutes:g}-minute" if minutes < 60 else f"{minutes / 60:g}-hourly")


def years_in_words(years: float) -> str:
    days = years * HOURS_PER_YEAR / 24
    if years >= 0.95:
        return f"{years:.1f} years"
    return f"{days:,.0f} days" if days >= 2 else amount(24 * days, "hour")


def span(lower: float, upper: float, form: str = ",.0f") -> str:
    return NONE if pd.isna(lower) else f"{shown(lower, form)} to {shown(upper, form)}"


def speeds_in_words(lower: float, upper: float) -> str:
    return f"{lower:g} m/s or more" if np.isinf(upper) else f"{lower:g} to {upper:g} m/s"


def at_height(metres: float) -> str:
    return "at the record's own height" if pd.isna(metres) else f"at {metres:g} m"


def bracketed_span(lower: float, upper: float, form: str = ",.0f") -> str:
    """` (3 to 5)` to follow a number, or nothing if its range is unknown."""
    return "" if math.isnan(lower) else f" ({span(lower, upper, form)})"


def p_in_words(p_value: float) -> str:
    if p_value < 0.001:
        return "< 0.001"
    return shown(p_value, ".3f" if p_value < 0.1 else ".2f")


def states_in_words(space: Mapping[str, Any]) -> str:
    """From a StateSpace's `to_dict`."""
    edges = np.array(space["edges"])
    cuts = [space["cut_in"], space["cut_out"]]
    working = speeds_in_words(cuts[0], cuts[1] or np.inf)
    regular = edges[~np.isin(edges, cuts) | (edges == 0)]
    width = np.diff(regular).min(initial=np.inf)
    grid = np.arange(0, regular[-1] + 1e-9, width).round(9)
    further = np.setdiff1d(edges, grid)
    if len(regular) < 3 or not np.isin(grid, edges).all() or not np.isin(further, cuts).all():
        listed = joined_by_and(f"{edge:g}" for edge in edges)
        return f"{len(edges)} states with lower edges at {listed} m/s, working at {working}"
    words = f"{len(edges)} states of width {width:g} m/s"
    if further.size:
        words += f" (split at {joined_by_and(f'{edge:g}' for edge in further)} m/s)"
    return f"{words}, working at {working}"
