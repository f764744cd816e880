"""The time and the energy that each cause took from a turbine."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, ratio, stretches
from windrel.core.causes import LOGGED
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.stats.counting import Tally
from windrel.stats.status import CURTAILED, LOW_WIND, OUTAGE, PRODUCING, STORM, UNKNOWN, spells

_BIN = 0.5  # m/s, as in IEC 61400-12-1
_FEWEST_IN_A_BIN = 3
_LISTED = 10


def measured_curve(speed: pd.Series, power: pd.Series) -> pd.DataFrame:
    """The method of bins: the mean speed and mean power of each. The power keeps its own unit."""
    pairs = pd.DataFrame({"speed": speed, "power_kw": power}).dropna()
    bins = pairs.groupby(np.round(pairs.speed / _BIN))
    curve = bins.mean().assign(n=bins.size()).reset_index(drop=True)
    curve["power_kw"] = curve.power_kw.clip(0)
    return curve[curve.n >= _FEWEST_IN_A_BIN]


def valued_steps(
    status: pd.Series, speed: pd.Series, power: pd.Series, logged: pd.Series | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each step, and the measured curve by which its loss is valued.

    `lost` is the curve's power less that made, and NaN where the wind is unknown. It is booked to
    the step's `cause`. That is its status, unless it produces while the log has it held back.
    """
    cause = status.copy()
    if logged is not None:
        cause[(status == PRODUCING) & (logged == LOGGED.index("curtailed"))] = CURTAILED
        cause[(status == PRODUCING) & (logged == LOGGED.index("outage"))] = OUTAGE
    is_free = cause.isin([PRODUCING, LOW_WIND])
    curve = measured_curve(speed[is_free], power[is_free])
    possible = np.full(len(speed), np.nan)
    if len(curve):
        possible = np.interp(speed, curve.speed, curve.power_kw, left=0)
    lost = (possible - power.fillna(0).clip(0)).clip(0).mask(is_free, 0)
    columns = {"status": status, "cause": cause, "speed": speed, "power": power, "lost": lost}
    return pd.DataFrame(columns), curve


def years_with_data(steps: pd.DataFrame) -> float:
    return float((steps.status != UNKNOWN).sum() * step_hours(steps) / HOURS_PER_YEAR)


def by_cause(steps: pd.DataFrame, mwh_per_unit: float, seed: int) -> pd.DataFrame:
    """The `downtime` table. The wind's stops are counted just as in the `stops` table."""
    status = steps.status.to_numpy()
    step_h = step_hours(steps)
    years = years_with_data(steps)
    by_wind = Tally(steps.status).table(1, seed).query("min_duration_h == 0").set_index("cause")
    codes = {"low_wind": LOW_WIND, "storm": STORM, "outage": OUTAGE, "curtailed": CURTAILED}
    rows = []
    for name, code in codes.items():
        row = {"cause": name, "share": (status == code).mean()}
        if name in by_wind.index:
            row |= by_wind.loc[name, ["per_year", "mean_h"]].to_dict()
        else:
            count = len(spells(status, code)[0])
            row["per_year"] = count / years
            row["mean_h"] = float(ratio((status == code).sum() * step_h, count))
        lost = steps.lost[steps.cause == code]
        row["lost_mwh"] = _energy(lost, step_h) * mwh_per_unit / years
        row["unvalued_h"] = lost.isna().sum() * step_h / years
        rows.append(row)

    _, gaps = stretches(status == UNKNOWN)
    rows.append(
        {
            "cause": "no_data",
            "share": (status == UNKNOWN).mean(),
            "per_year": len(gaps) * HOURS_PER_YEAR / (len(status) * step_h),
            "mean_h": float(ratio(gaps.sum() * step_h, len(gaps))),
        }
    )
    return pd.DataFrame(rows)


def longest_outages(steps: pd.DataFrame, mwh_per_unit: float) -> pd.DataFrame:
    starts, ends = spells(steps.status.to_numpy(), OUTAGE)
    longest: Array = np.argsort(starts - ends, kind="stable")[:_LISTED]
    starts = starts[longest]
    ends = ends[longest]
    step_h = step_hours(steps)
    times = steps.index.tz_localize(None)
    lost = steps.lost.where(steps.status == OUTAGE)
    energy = [
        _energy(lost.iloc[start:end], step_h) for start, end in zip(starts, ends, strict=True)
    ]
    return pd.DataFrame(
        {
            "rank": np.arange(len(starts)) + 1,
            "start": times[starts],
            "end": times[ends - 1] + (times[1] - times[0]),
            "hours": (ends - starts) * step_h,
            "lost_mwh": np.array(energy) * mwh_per_unit,
        }
    )


def _energy(power: pd.Series, step_h: float) -> float:
    """NaN if there are steps, but none has a value."""
    return float(power.sum(min_count=min(len(power), 1)) * step_h)
