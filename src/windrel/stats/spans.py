"""Spans of time, as the rows of a table with a `start` and an `end`, beside a regular index."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, stretches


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


def clipped(spans: pd.DataFrame, steps: pd.DatetimeIndex, is_kept: Array) -> pd.DataFrame:
    """The parts of the spans that lie within the kept steps. A span may give several."""
    if is_kept.all():
        return spans
    step = steps[1] - steps[0]
    parts = [spans[:0]]
    for first, count in zip(*stretches(is_kept), strict=True):
        start = steps[first].tz_localize(None)
        end = start + count * step
        within = spans[(spans.start < end) & ((spans.end > start) | (spans.start >= start))]
        parts.append(within.assign(start=within.start.clip(start), end=within.end.clip(upper=end)))
    return pd.concat(parts, ignore_index=True)


def first_to_cover(spans: pd.DataFrame, steps: pd.DatetimeIndex) -> Array:
    """For each step, the position of the span that began first among those that touch it, or -1."""
    order = np.argsort(spans.start.to_numpy(), kind="stable")
    first = np.floor(in_steps(spans.start, steps))[order]
    reach = np.maximum.accumulate(np.ceil(in_steps(spans.end, steps))[order])
    step = np.arange(len(steps))
    earliest = np.searchsorted(reach, step, side="right")  # the first that lasts beyond the step
    has_begun = np.append(first, np.inf)[earliest] <= step
    return np.where(has_begun, np.append(order, -1)[earliest], -1)
