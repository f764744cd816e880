"""The ways in which users' files are spoilt. Each changes a frame of speed and power in place."""

import numpy as np
import pandas as pd

from support.data import ROOT, record


def turbine(period=slice(None)):
    frame = pd.read_parquet(ROOT / "resources/samples/turbine.parquet").set_index("time")
    return frame.asfreq("10min")[period].copy()


def scattered_gaps(frame, rng):
    frame[rng.random(len(frame)) < 0.02] = np.nan


def many_gaps(frame, rng):
    frame[rng.random(len(frame)) < 0.2] = np.nan


def midnight_rows_lost(frame, rng):
    frame[(frame.index.hour == 0) & (frame.index.minute == 0)] = np.nan


def rounding(frame, rng):
    frame["speed"] = (frame.speed / 0.5144).round() * 0.5144


def idle_noise(frame, rng):
    idle = frame.power_kw <= 0
    frame.loc[idle, "power_kw"] = rng.normal(0, 0.3, idle.sum())


def idle_offset(frame, rng):
    frame["power_kw"] += rng.uniform(2, 4)


def negative_power_blanked(frame, rng):
    frame["power_kw"] = frame.power_kw.mask(frame.power_kw < 0)


def idle_rows_dropped(frame, rng):
    frame[frame.power_kw <= 0] = np.nan


def zeroed_rows(frame, rng):
    for start in rng.choice(np.flatnonzero(frame.speed > 6), len(frame) // 300):
        frame.iloc[start : start + rng.integers(1, 12)] = 0


def shifted_power(frame, rng):
    frame["power_kw"] = frame.power_kw.shift(int(rng.choice([-12, -6, 6, 12])))


def summer_time_in_the_power(frame, rng):
    summer = frame.index.month.isin(range(4, 11))
    frame["power_kw"] = frame.power_kw.mask(summer, frame.power_kw.shift(6))


def hourly_values_repeated(frame, rng):
    frame[:] = frame.groupby(frame.index.floor("h")).transform("mean")


# The words of the note that must come with each, if the headline moves.
CAUSES = {
    scattered_gaps: "Short gaps",
    many_gaps: "Short gaps",
    midnight_rows_lost: "Short gaps",
    rounding: "rounding of the speeds",
    idle_noise: "power was set aside",
    idle_offset: "power was set aside",
    negative_power_blanked: "power is blank",
    idle_rows_dropped: "calms seem to have been dropped",
    zeroed_rows: "taken for lost rows",
    shifted_power: "power's clock|share one clock",
    summer_time_in_the_power: "power's clock|share one clock",
    hourly_values_repeated: "only repeat hourly values",
}


def poor_references(rng):
    """References for the sample turbine, each with the words of its note."""
    good = record("turbine-merra2")
    years = (good.index - good.index[-1]).days / 365.25
    unrelated = good.set_axis(good.index - pd.Timedelta(days=int(rng.integers(300, 400))))
    return {
        "daily": (good.resample("D").mean(), "too coarse"),
        "3-hourly": (good.resample("3h").mean(), "too coarse"),
        "trend": (good * (1 - 0.01 * years), "has a (trend|step)"),
        "step": (good.mask(good.index.year < 2006, 1.2 * good), "has a step"),
        "short": (good["2014-03":"2014-09"], "shorter than the measurement"),
        "unrelated": (unrelated, "correlate at only"),
        "another clock": (good.tz_localize(None).shift(freq="9h"), ""),
    }
