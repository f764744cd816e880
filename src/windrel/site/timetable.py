"""The sign that a turbine without a log is curtailed by the clock."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, run_lengths
from windrel.core.errors import warn
from windrel.core.series import step_hours
from windrel.stats.status import LOW_WIND, OUTAGE, PRODUCING

_LONGEST_NIGHT_H = 16
_FEWEST_DAYS = 20  # A calendar month is judged only with this many days.
# The starting speed must differ by this many m/s. With no timetable, months of six real turbines
# differ by up to 1.0.
_LEAST_DIFFERENCE = 1.4


def warn_of_a_timetable(speed: pd.Series, status: Array) -> None:
    """Warn if the turbine needs more wind to run at some hours, as when it stops for bats."""
    is_short = (status == OUTAGE) & (
        run_lengths(status == OUTAGE) * step_hours(speed) <= _LONGEST_NIGHT_H
    )
    steps = pd.DataFrame({"speed": speed, "idle": status != PRODUCING})
    steps = steps[(status == LOW_WIND) | (status == PRODUCING) | is_short].dropna()
    for _, month in steps.groupby(steps.index.month):
        if len(month) * step_hours(speed) < 24 * _FEWEST_DAYS:
            continue
        by_hour = month.groupby(month.index.hour).apply(_starting_speed).reindex(range(24))
        # The median of five hours, round the clock, keeps one odd hour from counting.
        two_days = pd.concat([by_hour, by_hour]).rolling(5, 4, center=True).median()
        by_hour = two_days.iloc[12:36].dropna().sort_values()
        if len(by_hour) >= 12 and by_hour.iloc[-1] - by_hour.iloc[0] > _LEAST_DIFFERENCE:
            warn(
                f"The stops in light wind follow the clock: in {month.index[0]:%B} the turbine "
                f"stands up to {by_hour.iloc[-1]:.1f} m/s at {by_hour.index[-1]}:00, but up to "
                f"{by_hour.iloc[0]:.1f} m/s at {by_hour.index[0]}:00. That suggests curtailment, "
                "which is now counted as low wind. Give its log as `status` (--status)."
            )
            return


def _starting_speed(steps: pd.DataFrame) -> float:
    """The speed that best parts the idle steps from the producing ones."""
    ordered = steps.sort_values("speed")
    surplus_of_idle = np.cumsum(np.where(ordered.idle, 1, -1))
    if surplus_of_idle.max() < 5:  # The wind was seldom light at this hour.
        return np.nan
    return float(ordered.speed.iloc[surplus_of_idle.argmax()])
