"""Wind speeds in m/s on a regular time grid, with NaN for gaps."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from windrel.core import limits
from windrel.core.arrays import Array, ratio, runs, stretches
from windrel.core.declared import Declared
from windrel.core.errors import InputError, Question, counted, warn
from windrel.core.names import HOURS_PER_YEAR

SECOND = 1_000_000  # stamps are handled as whole microseconds
_JITTER = 0.1  # of a step: how far a stamp may lie from the grid and still be moved onto it
_MOST_OFF_GRID = 0.05
_MOST_MOVED = 3_600 * SECOND  # and never further than a change of the clocks would put it
_MONTH = 28 * 86_400 * SECOND
_RESAMPLE = "Average it to one step with {}."
TOO_COARSE = (
    "Its time step is a month or more, which is too coarse to show a single stop. Get daily "
    "values at least, and hourly ones if you can."
)
_STUCK_HOURS = 6
_STUCK_STEPS = 12
_STRAY_S = 366 * 86_400  # a few stamps that lie further from all others are wrong
_MOST_STRAY_SHARE = 0.01
_MOST_STRAYS = 200
_FEWEST_TO_JUDGE = 20  # stamps


@dataclass
class Reading:
    """What a file or a download holds, before it is cleaned.

    `provenance` is for the reader of the results. All that decides a result is in `declared`.
    """

    speed: pd.Series
    declared: Declared
    provenance: dict[str, Any]
    others: dict[str, pd.Series] = field(default_factory=dict)  # such as power, on the same index

    @classmethod
    def of(
        cls, speed: pd.Series, found: dict[str, Any], others: dict[str, pd.Series] | None = None
    ) -> "Reading":
        """From all that a reader has `found` out about its source."""
        declared = Declared(**{key: found[key] for key in Declared._fields if key in found})
        return cls(speed, declared, found, others or {})


def step_hours(speed: pd.Series) -> float:
    return float((speed.index[1] - speed.index[0]) / pd.Timedelta(hours=1))


def as_timedelta(hours: float | Array) -> Any:
    """To the second, since a step such as 10 minutes is not exact in hours."""
    return pd.to_timedelta(np.rint(hours * 3_600).astype(np.int64), "s")


def microseconds(times: pd.DatetimeIndex) -> Array:
    return np.asarray(times.as_unit("us").asi8)


def _stamp(value: int) -> str:
    return str(np.datetime64(int(value), "us").astype("datetime64[s]")).replace("T", " ")


def _commonest(values: Array) -> int:
    if (values == values[0]).all():
        return int(values[0])
    found, counts = np.unique(values, return_counts=True)
    return int(found[counts.argmax()])


def _usual_step(stamps: Array) -> int:
    """The commonest spacing, in whole minutes if a logger's clock merely wobbles around them.

    If no spacing is common, most rows may be missing, and the step is what divides them all.
    """
    spacing = np.diff(stamps)
    exact = _commonest(spacing)
    share = (spacing == exact).mean()
    if spacing.min() >= _MONTH and len(spacing) > 1:
        raise InputError(TOO_COARSE)
    if share > 0.9:
        return exact
    if share < 0.3 and (divisor := int(np.gcd.reduce(spacing))) >= 300 * SECOND:
        return divisor
    unit = 60 * SECOND if np.median(spacing) >= 290 * SECOND else SECOND
    if np.median(spacing) < SECOND:
        unit = 1
    rounded = np.rint(spacing / unit).astype(np.int64)
    return _commonest(rounded[rounded > 0]) * unit


def _coarser(step: int) -> list[dict[str, str]]:
    """Steps to average to, from this one up."""
    steps = {"10min": 600, "30min": 1_800, "1h": 3_600, "3h": 10_800, "6h": 21_600, "1d": 86_400}
    return [{"resample": name} for name, seconds in steps.items() if seconds * SECOND >= step]


def _check_one_step(stamps: Array) -> None:
    """Refuse a record that keeps to one step for long, and then to another."""
    spacing = np.diff(stamps)
    starts, lengths = runs(spacing)
    starts = starts[lengths >= 12]
    lengths = lengths[lengths >= 12]
    steps, group = np.unique(spacing[starts], return_inverse=True)
    rows = np.bincount(group, lengths, len(steps))
    lasting = (rows >= 24) & (
        (rows * steps > 0.02 * (stamps[-1] - stamps[0])) | (rows > 0.05 * len(stamps))
    )
    if lasting.sum() > 1:
        lasting_starts = starts[lasting[group]]
        change = lasting_starts[spacing[lasting_starts] != spacing[lasting_starts[0]]][0]
        before, after = spacing[[lasting_starts[0], change]] / SECOND / 60
        raise Question(
            f"The time step changes from {before:g} to {after:g} minutes at "
            f"{_stamp(stamps[change])}.",
            _coarser(steps[lasting].max()),
            _RESAMPLE,
        )


def on_steps(first: int, step: int, values: Array, tz: Any) -> pd.Series:
    """Values that are `step` microseconds apart, from `first` microseconds after 1970."""
    start = pd.Timestamp(np.datetime64(int(first), "us"), tz=tz)
    index = pd.date_range(start, periods=len(values), freq=pd.Timedelta(step, "us"), unit="us")
    return pd.Series(values, index=index.rename("time"), name="speed")


def stray_stamps(seconds: Array) -> Array:
    """Which stamps lie more than a year from the rest, as after a logger's reset. Warns of them."""
    known = np.flatnonzero(~np.isnan(seconds))
    is_stray = np.zeros(len(seconds), bool)
    if len(known) < _FEWEST_TO_JUDGE or np.ptp(seconds[known]) <= _STRAY_S:
        return is_stray
    in_order = known[np.argsort(seconds[known], kind="stable")]
    groups = np.split(in_order, np.flatnonzero(np.diff(seconds[in_order]) > _STRAY_S) + 1)
    few = np.clip(_MOST_STRAY_SHARE * len(known), 1, _MOST_STRAYS)
    strays = [row for group in groups if len(group) <= few for row in group]
    if 0 < len(strays) <= len(known) / 10:
        is_stray[strays] = True
        warn(
            f"Dropped {counted(len(strays), 'row')} dated more than a year from the rest, the "
            f"first {np.datetime64(int(seconds[strays[0]]), 's').astype('M8[D]')}."
        )
    return is_stray


def _check_span(stamps: Array, step: int) -> None:
    span = int(stamps[-1] - stamps[0])
    steps = span // step
    mostly_empty = steps > 1_000_000 and steps > limits.STEPS_PER_ROW * len(stamps)
    too_old = span > limits.SPAN_YEARS * HOURS_PER_YEAR * 3600 * SECOND * 1.001
    widest = int(np.diff(stamps).argmax())
    jump = f"The time jumps from {_stamp(stamps[widest])} to {_stamp(stamps[widest + 1])}"
    if steps > limits.GRID_STEPS or mostly_empty or too_old:
        raise InputError(
            f"{len(stamps):,} rows would span {steps:,} time steps, past the limit "
            f"({limits.GRID_STEPS:,} steps, {limits.SPAN_YEARS:,} years, or "
            f"{limits.STEPS_PER_ROW} steps a row). "
            f"{jump}: correct any stray stamp, or set `resample` to a coarser step."
        )
    if len(stamps) > 100 and stamps[widest + 1] - stamps[widest] > 0.9 * span:
        warn(f"{jump}; check that these stamps are right.")


def on_grid(times: pd.DatetimeIndex, values: Array) -> tuple[pd.Series, int]:
    """Put values with rising, distinct stamps on a grid. Also count those that lie off it."""
    if len(times) < 2:
        raise InputError("A record needs at least two different time stamps.")
    stamps = microseconds(times)
    step = _usual_step(stamps)
    _check_span(stamps, step)
    _check_one_step(stamps)
    phase = _commonest(stamps % step)
    slot = (stamps - phase + step // 2) // step
    moved = np.abs(stamps - phase - slot * step)
    keep = moved <= min(_JITTER * step, _MOST_MOVED)
    keep[np.flatnonzero(keep)[1:][np.diff(slot[keep]) == 0]] = False
    off_grid = int((~keep).sum())
    if off_grid > max(1, _MOST_OFF_GRID * len(stamps)) or keep.sum() < 2:
        raise Question(
            f"The time step is not regular: it is mostly {step / SECOND / 60:g} minutes, but "
            f"{off_grid:,} of {len(stamps):,} stamps lie off that grid, the first at "
            f"{_stamp(stamps[~keep][0])}.",
            _coarser(max(step, 3_600 * SECOND)),
            _RESAMPLE,
        )
    if (far := moved[keep] >= 60 * SECOND).any():
        warn(
            f"{far.sum():,} stamps lie up to {moved[keep].max() / SECOND / 60:.0f} minutes off "
            "the regular grid, and stand for their nearest step."
        )
    slot = slot[keep]
    filled = np.full(slot[-1] - slot[0] + 1, np.nan)
    filled[slot - slot[0]] = values[keep]
    series = on_steps(slot[0] * step + phase, step, filled, times.tz and "UTC")
    return series, off_grid


def averaged(times: pd.DatetimeIndex, values: Array, step: pd.Timedelta) -> pd.Series:
    """Means over [t, t + step), stamped t. A step with under half its usual values is a gap."""
    if len(times) < 2:
        raise InputError("A record needs at least two different time stamps.")
    stamps = microseconds(times)
    width = int(step / pd.Timedelta(1, "us"))
    usual = _usual_step(stamps)
    if width < usual:
        raise Question(
            f"`resample` is finer than the record's step of {usual / SECOND / 60:g} minutes, and "
            "nothing is ever interpolated.",
            _coarser(usual),
            "Choose a coarser step with {}.",
        )
    _check_span(stamps, width)
    slot = stamps // width - stamps[0] // width
    if slot[-1] == 0:
        raise InputError("`resample` leaves a single value. Choose a finer step.")
    valid = ~np.isnan(values)
    count = np.bincount(slot[valid], minlength=slot[-1] + 1)
    means = ratio(np.bincount(slot[valid], values[valid], minlength=len(count)), count)
    rows = np.bincount(slot)
    usual_rows = pd.Series(rows[rows > 0])
    if usual_rows[1:-1].nunique() > 1:  # the step may change, so the usual number is that nearby
        nearby = [usual_rows[::way].rolling(25, min_periods=9).median()[::way] for way in (1, -1)]
        rows[rows > 0] = pd.concat(nearby, axis=1).min(axis=1).fillna(usual_rows.median())
    else:
        rows[:] = usual_rows.median()
    means[count < rows / 2] = np.nan
    return on_steps(stamps[0] // width * width, width, means, times.tz and "UTC")


def at_most_every(speed: pd.Series, step: timedelta) -> pd.Series:
    """The record itself, or its means over `step` if it is finer."""
    is_finer = speed.index[1] - speed.index[0] < step < speed.index[-1] - speed.index[0]
    return averaged(speed.index, speed.to_numpy(), step) if is_finer else speed


def step_starts(times: pd.DatetimeIndex, stamps_end_step: bool = False) -> pd.DatetimeIndex:
    """The start of each step. Stamps in the middle of theirs, as MERRA-2's, are recognised."""
    step = times[1] - times[0]
    if stamps_end_step:
        return times - step
    if times[0] - times[0].floor(step) == step / 2:
        return times - step / 2
    return times


def as_stamped(values: pd.Series, offset_s: float) -> pd.Series:
    """From the steps' starts back to the stamps of the source, which lie `offset_s` later."""
    return values.set_axis(values.index + pd.Timedelta(seconds=offset_s))


def regular(speed: Any) -> pd.Series:
    """Accept a user's own Series, turning absent rows into gaps."""
    if not isinstance(speed, pd.Series) or not isinstance(speed.index, pd.DatetimeIndex):
        raise InputError(
            "`speed` must be a pandas Series with a DatetimeIndex, as read_series returns. For "
            "bare values: pd.Series(values, pd.date_range(start, periods=len(values), freq='h'))."
        )
    if speed.index.freq is not None and len(speed) > 1 and speed.index.tz is None:
        spacing = np.diff(speed.index.asi8)
        if spacing.min() == spacing.max() > 0:
            return speed.astype(float)
    if speed.index.has_duplicates or speed.index.hasnans:
        raise InputError("`speed` has repeated or missing time stamps; keep one row for each time.")
    ordered = speed.sort_index()
    ordered = ordered[~stray_stamps(microseconds(ordered.index) / SECOND)]
    try:
        series, off_grid = on_grid(ordered.index, ordered.to_numpy(float, na_value=np.nan))
    except Question as question:
        raise InputError(f"{question} Resample it to one step first.") from None
    if off_grid:
        warn(f"{off_grid:,} values lie off the regular time grid and were left out.")
    return series


def in_period(times: pd.DatetimeIndex, start: date | None, end: date | None) -> Array:
    """Which stamps fall on the days from `start` to `end`, both included."""
    day = microseconds(times) // (86_400 * SECOND) + date(1970, 1, 1).toordinal()
    inside: Array = (day >= (start or date.min).toordinal()) & (
        day <= (end or date.max).toordinal()
    )
    return inside


def screened(values: Array, max_speed: float) -> tuple[Array, int]:
    """Turn speeds below 0 or above `max_speed` into gaps, and count them."""
    wrong = (values < 0) | (values > max_speed)
    if wrong.any():
        warn(f"{wrong.sum():,} speeds below 0 or above {max_speed:g} m/s were discarded as gaps.")
    return np.where(wrong, np.nan, values), int(wrong.sum())


def at_hub_height(speed: pd.Series, height: float, hub_height: float, shear: float) -> pd.Series:
    """The power law: speed x (hub_height / height) ^ shear, with heights in metres."""
    return speed * (hub_height / height) ** shear


def stuck_runs(values: Array, step_h: float) -> tuple[Array, Array]:
    """The start and the length of each run of one value that lasts 6 hours and 12 steps or more."""
    starts, lengths = runs(values)
    is_stuck = lengths >= max(_STUCK_STEPS, _STUCK_HOURS / step_h)
    return starts[is_stuck], lengths[is_stuck]


def quality(speed: pd.Series, n_discarded: int) -> dict[str, Any]:
    """Coverage, the longest gaps and any stuck stretches."""
    values = speed.to_numpy()
    step_h = step_hours(speed)
    gap = np.isnan(values)
    if gap.all():
        raise InputError("There is no valid speed at all. Check the column, its unit and `period`.")

    def longest(starts: Array, lengths: Array) -> list[dict[str, Any]]:
        return [
            {"start": speed.index[starts[i]].isoformat(), "hours": round(lengths[i] * step_h, 4)}
            for i in np.argsort(-lengths, kind="stable")[:5]
        ]

    if gap.mean() > 0.8 and len(gap) > 100:
        warn(
            f"Only {1 - gap.mean():.0%} of the time steps have a value; `resample` may fill more "
            "of them."
        )
    gap_starts, gap_lengths = stretches(gap)
    stuck_starts, stuck_lengths = stuck_runs(values, step_h)
    return {
        "step_minutes": round(step_h * 60, 9),
        "start": speed.index[0].isoformat(),
        "end": speed.index[-1].isoformat(),
        "n_valid": int((~gap).sum()),
        "n_missing": max(int(gap.sum()) - n_discarded, 0),
        "n_discarded": n_discarded,
        "coverage": float(1 - gap.mean()),
        "mean": float(values[~gap].mean()),
        "n_gaps": len(gap_starts),
        "longest_gaps": longest(gap_starts, gap_lengths),
        "n_stuck": int(stuck_lengths.sum()),
        "longest_stuck": longest(stuck_starts, stuck_lengths),
    }
