"""The time and the energy that each cause took from a turbine."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windrel.analyses.downtime.curve import derated_steps, measured_curve
from windrel.core.arrays import Array, ratio, stretches
from windrel.core.causes import OUTAGES
from windrel.core.months import is_chosen
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.site.concepts import Neighbours
from windrel.stats.counting import Tally
from windrel.stats.spans import share_covered
from windrel.stats.status import CURTAILED, LOW_WIND, OUTAGE, PRODUCING, STORM, UNKNOWN, spells

DERATED = CURTAILED + 1  # a cause of loss and no status, since the turbine runs
_LISTED = 10


def valued_steps(
    status: pd.Series,
    speed: pd.Series,
    power: pd.Series,
    log: pd.DataFrame | None,
    neighbours: Neighbours | None = None,
    months: Sequence[int] = (),
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each step, and the measured curve by which its loss is valued.

    `lost` is the curve's power less that made, and NaN where the wind is unknown. It is booked to
    the step's `cause`. That is its status, unless the turbine runs and is held back. A step
    `is_asked` for if it lies in the chosen `months`.
    """
    cause = status.copy()
    is_running = status == PRODUCING
    if log is not None:
        limits = {DERATED: ["derated"], CURTAILED: ["curtailed", "held_back"], OUTAGE: OUTAGES}
        for code, names in limits.items():
            cause[is_running & (share_covered(log[log.cause.isin(names)], status.index) > 0)] = code
    cause[derated_steps(speed, power, cause == PRODUCING)] = DERATED
    is_free = cause.isin([PRODUCING, LOW_WIND])
    curve = measured_curve(speed[is_free], power[is_free])
    neighbours = neighbours or Neighbours()
    if neighbours.wind is not None:
        speed = neighbours.wind.fillna(speed)
    valuing = curve if neighbours.curve is None else neighbours.curve
    possible = np.full(len(speed), np.nan)
    if len(valuing):
        possible = np.interp(speed, valuing.speed, valuing.power_kw, left=0)
    # The difference keeps its sign, or scatter about the curve would add up to a loss.
    lost = (possible - power.fillna(0).clip(0)).mask(is_free, 0)
    columns = {"status": status, "cause": cause, "speed": speed, "power": power, "lost": lost}
    return pd.DataFrame(columns).assign(is_asked=is_chosen(status.index, months)), curve


def years_with_data(steps: pd.DataFrame) -> float:
    return float((steps.status != UNKNOWN).sum() * step_hours(steps) / HOURS_PER_YEAR)


def by_cause(steps: pd.DataFrame, mwh_per_unit: float, seed: int) -> pd.DataFrame:
    """The `downtime` table. The wind's stops are counted just as in the `stops` table."""
    status = steps.status.to_numpy()
    step_h = step_hours(steps)
    years = years_with_data(steps)
    asked = steps.is_asked.sum()
    by_wind = Tally(steps.status).table(1, seed).query("min_duration_h == 0").set_index("cause")
    codes = {"low_wind": LOW_WIND, "storm": STORM, "outage": OUTAGE, "curtailed": CURTAILED}
    rows = []
    for name, code in (codes | {"derated": DERATED}).items():
        row = {"cause": name, "share": (status == code).sum() / asked}
        if name in by_wind.index:
            row |= by_wind.loc[name, ["per_year", "mean_h"]].to_dict()
        else:
            marks = steps.cause.to_numpy() if code == DERATED else status
            count = len(spells(marks, code, step_h)[0])
            row["per_year"] = count / years
            row["mean_h"] = float(ratio((marks == code).sum() * step_h, count))
        lost = steps.lost[steps.cause == code]
        row["lost_mwh"] = _energy(lost, step_h) * mwh_per_unit / years
        row["unvalued_h"] = lost.isna().sum() * step_h / years
        row["reduced_h"] = ((status == PRODUCING) & (steps.cause == code)).sum() * step_h / years
        rows.append(row)

    _, gaps = stretches((status == UNKNOWN) & steps.is_asked.to_numpy())
    rows.append(
        {
            "cause": "no_data",
            "share": gaps.sum() / asked,
            "per_year": len(gaps) * HOURS_PER_YEAR / (asked * step_h),
            "mean_h": float(ratio(gaps.sum() * step_h, len(gaps))),
        }
    )
    return pd.DataFrame(rows)


def longest_outages(
    steps: pd.DataFrame, log: pd.DataFrame | None, mwh_per_unit: float
) -> pd.DataFrame:
    step_h = step_hours(steps)
    is_out = steps.status == OUTAGE
    starts, ends = spells(steps.status.to_numpy(), OUTAGE, step_h)
    out_so_far = np.append(0, np.cumsum(is_out))
    hours = (out_so_far[ends] - out_so_far[starts]) * step_h
    longest: Array = np.argsort(-hours, kind="stable")[:_LISTED]
    starts = starts[longest]
    ends = ends[longest]
    times = steps.index.tz_localize(None)
    lost = steps.lost.where(is_out)
    energy = [
        _energy(lost.iloc[start:end], step_h) for start, end in zip(starts, ends, strict=True)
    ]
    table = pd.DataFrame(
        {
            "rank": np.arange(len(starts)) + 1,
            "start": times[starts],
            "end": times[ends - 1] + (times[1] - times[0]),
            "hours": hours[longest],
            "lost_mwh": np.array(energy) * mwh_per_unit,
        }
    )
    if log is not None:
        outages = log[log.cause.isin(OUTAGES)]
        table["name"] = [_name_of(row.start, row.end, outages) for row in table.itertuples()]
    return table


def _name_of(start: pd.Timestamp, end: pd.Timestamp, entries: pd.DataFrame) -> str | None:
    """That of the entry which covers most of this time."""
    overlap = entries.end.clip(upper=end) - entries.start.clip(lower=start)
    overlap = overlap[overlap > pd.Timedelta(0)]
    return (entries.name[overlap.idxmax()] or None) if len(overlap) else None


def _energy(power: pd.Series, step_h: float) -> float:
    """NaN if there are steps, but none has a value."""
    return float(np.maximum(power.sum(min_count=min(len(power), 1)), 0) * step_h)
