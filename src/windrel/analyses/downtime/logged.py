"""What a turbine's log adds to its downtime: the cost of each fault, and the rate of failures."""

import numpy as np
import pandas as pd

from windrel.core.arrays import ratio
from windrel.core.causes import OUTAGES
from windrel.core.errors import warn
from windrel.core.series import step_hours
from windrel.stats.spans import first_to_cover, joined, share_covered
from windrel.stats.status import CURTAILED, OUTAGE, UNKNOWN, spells

_ENTRIES = {"outage": (OUTAGE, OUTAGES), "curtailed": (CURTAILED, ("curtailed", "held_back"))}
_LEAST_UNLOGGED_H = 3  # of outages beyond the log, to show that it was not kept then
_LEAST_LOGGED = 0.8  # of the hours of outage within the log; a sparser one shows nothing so
_SHORTEST_LOG_H = 7 * 24


def logged_causes(
    steps: pd.DataFrame, log: pd.DataFrame | None, mwh_per_unit: float
) -> pd.DataFrame:
    """The `logged_causes` table. Where entries overlap, a step goes to the one that began first."""
    step_h = step_hours(steps)
    parts = []
    for cause, (code, causes) in _ENTRIES.items():
        entry = np.full(len(steps), -1)
        names = np.array([""], object)
        if log is not None:
            entries = log[log.cause.isin(causes) & (log.end > log.start)]
            entries = entries.sort_values(["start", "end", "name"], ascending=[True, False, True])
            entry = first_to_cover(entries, steps.index)
            names = np.append(entries.name.fillna("").to_numpy(object), "")
        is_booked = (steps.cause == code).to_numpy()
        # Each spell without an entry counts as one, under a number below those of the entries.
        unlogged = np.where(steps.status == UNKNOWN, UNKNOWN, is_booked & (entry < 0))
        spell = np.searchsorted(spells(unlogged, 1, step_h)[0], np.arange(len(steps)), "right")
        booked = pd.DataFrame(
            {
                "event": np.where(entry < 0, -spell, entry),
                "hours": (steps.status == code) * step_h,
                "lost_mwh": steps.lost * step_h * mwh_per_unit,
            }
        )[is_booked]
        by_name = booked.groupby(names[entry[is_booked]])
        rows = by_name.agg(n=("event", "nunique"), hours=("hours", "sum"))
        rows["lost_mwh"] = by_name.lost_mwh.sum(min_count=1)
        if rows.lost_mwh.sum() < 0:  # `downtime` then books no loss either
            rows["lost_mwh"] = 0.0
        parts.append(rows.rename_axis("name").reset_index().assign(cause=cause))
    table = pd.concat(parts).astype({"name": "str"})
    return table.sort_values(["lost_mwh", "hours"], ascending=False, kind="stable")


def failures(steps: pd.DataFrame, log: pd.DataFrame, kept: pd.Interval) -> dict[str, float]:
    """The log's forced outages, however short, and the available hours for each.

    The log was `kept` from its first row to its last, at least. One of curtailment alone tells
    nothing of failures.
    """
    is_out = (steps.status == OUTAGE).to_numpy()
    if is_out.any() and not log.cause.isin(OUTAGES).any():
        return {}
    count = len(joined(log[log.cause == "failure"]))
    is_covered = _time_of_log(steps, log, kept)
    covered_h = (is_covered & (steps.status != UNKNOWN)).sum() * step_hours(steps)
    available_h = covered_h - (is_covered & is_out).sum() * step_hours(steps)
    if not is_covered.all() and covered_h < _SHORTEST_LOG_H:
        available_h = np.nan
    return {"n_failures": count, "failure_mtbf_h": float(ratio(available_h, count))}


def _time_of_log(steps: pd.DataFrame, log: pd.DataFrame, kept: pd.Interval) -> pd.Series:
    """All steps, unless outages without entries show that the log starts late or ends early."""
    times = steps.index.tz_localize(None)
    step = times[1] - times[0]
    hours_out = (steps.status == OUTAGE) * step_hours(steps)
    is_before = times + step <= kept.left
    is_after = times >= kept.right
    within = hours_out[~is_before & ~is_after].sum()
    logged = hours_out[share_covered(log[log.cause.isin(OUTAGES)], steps.index) > 0].sum()
    is_covered = pd.Series(True, steps.index)
    if logged < _LEAST_LOGGED * within:
        return is_covered
    for is_beyond, words, day in (
        (is_before, "start late: before its first", kept.left),
        (is_after, "end early: after its last", kept.right),
    ):
        if hours_out[is_beyond].sum() >= _LEAST_UNLOGGED_H:
            is_covered[is_beyond] = False
            warn(
                f"The log seems to {words} entry, on {day:%Y-%m-%d}, the turbine is out for "
                f"{hours_out[is_beyond].sum():,.0f} hours. The rate of failures rests on the log's "
                "own time, and stops in light wind are missed beyond it."
            )
    return is_covered
