"""Spans of time, as the rows of a table with a `start` and an `end`, beside a regular index."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array


def joined(spans: pd.DataFrame) -> pd.DataFrame:
    """Spans that overlap or touch become one."""
    spans = spans.sort_values("start")
    is_new = ~(spans.start <= spans.end.cummax().shift())
    return spans.groupby(is_new.cumsum()).agg(start=("start", "min"), end=("end", "max"))


def in_steps(times: pd.Series, steps: pd.DatetimeIndex) -> Array:
    """How many steps each time lies after the start of the first, with fractions."""
    return np.asarray((times - steps[0].tz_localize(None)) / (steps[1] - steps[0]))


def share_covered(spans: pd.DataFrame, steps: pd.DatetimeIndex) -> Array:
    """The share of each step that lies within any of the spans."""
    spans = joined(spans[spans.end > spans.start])
    if spans.empty:
        return np.zeros(len(steps))
    edges = np.column_stack([in_steps(spans.start, steps), in_steps(spans.end, steps)]).ravel()
    is_within = np.arange(len(edges) - 1) % 2 == 0
    covered_so_far = np.append(0, np.cumsum(np.diff(edges) * is_within))
    return np.asarray(np.diff(np.interp(range(len(steps) + 1), edges, covered_so_far)).round(6))
