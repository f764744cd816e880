"""The headings and the units of the extracts' columns."""

import re

import pandas as pd

from windrel.core.indicators import INDICATORS
from windrel.plotting.palette import MODEL_LABELS

STATE_COLUMNS = ("state", "initial_state", "previous_state", "index")
_KNOWN = {
    "lat": ("Latitude", "°N"),
    "lon": ("Longitude", "°E"),
    "n_valid": ("Values", ""),
    "n_observed": ("Origins", ""),
    "mean": ("Mean", "m/s"),
    "std": ("Std. dev.", "m/s"),
    "min": ("Min.", "m/s"),
    "max": ("Max.", "m/s"),
    "lower": ("From", "m/s"),
    "upper": ("To", "m/s"),
    "weibull_scale": ("Weibull scale", "m/s"),
    "weibull_shape": ("Weibull shape", ""),
    "mttf_h": ("MTTF", "h"),
    "mttr_h": ("MTTR", "h"),
    "previous_duration": ("Previous duration", "steps"),
    "backward": ("Backward time", "steps"),
}
_KNOWN |= {name: (each.label, each.unit) for name, each in INDICATORS.items()}
# Only the errors of the models, in percent of the observed mean, have a model for a column.
_KNOWN |= {name: (label[0].upper() + label[1:], "%") for name, label in MODEL_LABELS.items()}


def heading(column: str) -> tuple[str, str]:
    """In words, and the unit."""
    if found := re.fullmatch(r"rmse_(.+)_min", column):
        return f"RMSE at {found[1]} min", ""
    if (found := re.fullmatch(r"(.+)_(lower|upper)", column)) and found[1] in _KNOWN:
        words, unit = _KNOWN[found[1]]
        return f"{words}, {found[2]}", unit
    return _KNOWN.get(column, (column.replace("_", " ").capitalize(), ""))


def heading_with_unit(column: str) -> str:
    words, unit = heading(column)
    return f"{words} ({unit})" if unit else words


def units_in_words(table: pd.DataFrame) -> str:
    by_unit: dict[str, list[str]] = {}
    for column in table:
        if unit := heading(column)[1]:
            by_unit.setdefault("percent" if unit == "%" else unit, []).append(column)
    return "; ".join(f"{', '.join(columns)} in {unit}" for unit, columns in by_unit.items())


def as_in_figures(table: pd.DataFrame, first_state: int) -> pd.DataFrame:
    """For a reader: with the states numbered as the figures number them."""
    shown = table.drop(columns=table.filter(like="_in_figures").columns)
    shown = shown.assign(
        **{name: table[name] + first_state for name in STATE_COLUMNS if name in table}
    )
    return shown.replace({"model": MODEL_LABELS})
