"""The headings and the units of the extracts' columns."""

import re
from collections.abc import Iterable

import pandas as pd

from windrel.analyses.sensitivity import sweep
from windrel.core.indicators import INDICATORS
from windrel.core.names import MODEL_LABELS
from windrel.core.wording import p_in_words, shown
from windrel.plotting.errors_by_model import MEASURES, ON_PAPERS_CURVES

STATE_COLUMNS = ("state", "initial_state", "previous_state", "index")
SWEPT_COLUMNS = sweep.KEYS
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
    "width": ("Width", "m/s"),
    "cut_in": ("Cut-in", "m/s"),
    "cut_out": ("Cut-out", "m/s"),
    "step_minutes": ("Step", "min"),
    "memory": ("m", ""),
    "p_value": ("p-value", ""),
    "max_error": ("Largest error", ""),
    "misses_record": ("Misses the record", ""),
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
    if column.endswith(ON_PAPERS_CURVES):
        words, unit = _KNOWN[column.removesuffix(ON_PAPERS_CURVES)]
        return f"{words}, on the paper's curves", unit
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


def for_readers(table: pd.DataFrame, first_state: int) -> pd.DataFrame:
    """An extract with its codes in words, and with the states numbered as in the figures."""
    table = table.drop(columns=table.filter(like="_in_figures").columns)
    for name in table.columns.intersection(STATE_COLUMNS):
        table[name] += first_state
    if "difference" in table:
        table["site"] = table.site + " \u2212 " + table.pop("other")
        table["indicator"] = table.indicator.map(heading_with_unit)
        table["p_value"] = table.p_value.map(p_in_words)
    return _with_rows_for_papers_curves(table).replace({"model": MODEL_LABELS})


def _with_rows_for_papers_curves(table: pd.DataFrame) -> pd.DataFrame:
    """The errors on the indexed paper's own curves come first, and ours below them."""
    on_papers = [column for column in table if column.endswith(ON_PAPERS_CURVES)]
    if not on_papers:
        return table
    ours = table.drop(columns=on_papers)
    papers = ours.assign(**{name.removesuffix(ON_PAPERS_CURVES): table[name] for name in on_papers})
    parts = []
    for site in table.site.unique():
        for curves, rows in zip(MEASURES.values(), (papers, ours), strict=True):
            parts.append(rows[rows.site == site].assign(curves=f"on {curves}"))
    both = pd.concat(parts, ignore_index=True)
    both.insert(1, "curves", both.pop("curves"))
    return both


def with_constants_in_caption(
    table: pd.DataFrame, caption: str, columns: Iterable[str]
) -> tuple[pd.DataFrame, str]:
    """Any of these `columns` that is the same in every row is said once."""
    for column in columns:
        if len(table) > 1 and table[column].nunique(dropna=False) == 1:
            value = table[column].iloc[0]
            words, unit = heading(column)
            if pd.notna(value):
                caption += f" {words}: {shown(value, 'g')} {unit}".rstrip() + "."
            table = table.drop(columns=column)
    return table, caption
