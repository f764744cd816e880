"""A turbine's status from its own power, which is checked against its wind first."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, stretches
from windrel.core.causes import LOGGED
from windrel.core.errors import NoModelError, warn
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.core.wording import step_in_words
from windrel.site.log import logged_causes, warn_of_a_timetable
from windrel.stats.gaps import short_gaps
from windrel.stats.status import LOW_WIND, OUTAGE, PRODUCING, STORM, UNKNOWN, is_wind_stop

_LONGEST_STEP_H = 0.26  # 15 minutes
_CALM = 0.6  # of cut-in: no turbine produces in less wind
_CALMEST_SHARE = 0.03  # of the steps
_LIGHT_SHARE = 0.15  # of the steps: about those at which a turbine may stand
_FEWEST_CALMS = 10
_MOST_IDLE = 0.03  # of the highest power; above that a turbine is surely producing
_MARGIN = 1.5  # m/s above the speed at which it starts; standing in more wind is an outage
_STORM_SHARE = 0.8  # of cut-out: gusts stop a turbine well before the mean speed gets there
_STORM_LULL = 0.6  # of that speed: the least wind during a stop for a storm
_LEAST_CORRELATION = 0.3
_WIDEST_SHIFT_H = 14  # the furthest time zone
_FEWEST_STOPS = 20  # to judge their number
# A real turbine makes 0.6 to 1.0 times the stops of a plain threshold that stops it for as long.
_PLAUSIBLE_STOPS = (0.2, 1.5)
_MOST_OUTAGES = 0.3  # of all runs of idle power


def status_from_power(
    speed: pd.Series,
    power: pd.Series,
    space: StateSpace,
    idle_power: float | None = None,
    log: pd.Series | None = None,
    scale: float = 1,
) -> tuple[pd.Series, float]:
    """The turbine's status at each step, and the power at or below which it stands.

    A run of idle power is a stop for low wind if the wind stays light throughout, and for a storm
    if it starts in one and stays strong. Any other is an outage: a fault, maintenance or
    curtailment. What the `log` says of an idle step comes before all that. The series share one
    regular index. `idle_power` is in the source's unit, and the `power` is `scale` times that.

    Raises:
        NoModelError: If the power cannot show the turbine's stops. The message says why.
    """
    if step_hours(speed) > _LONGEST_STEP_H:
        raise NoModelError(f"{step_in_words(step_hours(speed))} means of power hide most stops")
    calm = _calmest(speed, space)
    if idle_power is None:
        idle_power = idle_level(power[calm] / scale, power.max() / scale)
    level = idle_power * scale
    power = _with_blanks_as_idle(speed, power, level, space)
    if power[calm].count() >= _FEWEST_CALMS and (power[calm].dropna() > level).mean() > 0.5:
        raise NoModelError(
            f"the power stays above {idle_power:g} even in a calm; `idle_power` sets the level at "
            "which the turbine stands"
        )
    idle = _idle_steps(power, level)
    if (idle[speed.notna()].dropna() == 1).all():
        raise NoModelError(f"the power is never above {idle_power:g}")
    wind = speed.to_numpy()
    is_idle = (idle == 1).to_numpy()
    logged = np.full(len(wind), UNKNOWN) if log is None else logged_causes(log, wind, space)
    is_logged = is_idle & (logged != UNKNOWN)
    guessed = _causes(
        wind,
        is_idle & ~is_logged,
        idle.notna().to_numpy() & ~is_logged,
        is_logged & (logged == LOW_WIND),
        space,
    )
    status = np.where(is_logged, logged, guessed).astype(np.int8)
    if log is None:
        warn_of_a_timetable(speed, status)
    else:
        status[(log == LOGGED.index("no_data")).to_numpy()] = UNKNOWN
    _check_against_wind(np.where(np.isnan(wind), UNKNOWN, status), wind, is_logged)
    return pd.Series(status, speed.index), idle_power


def idle_level(power_in_calms: pd.Series, highest: float) -> float:
    """The power at or below which the turbine stands, in the power's own unit.

    Most turbines read 0 or less in a calm. For one that reads more, the level lies beyond the noise
    of those readings: at the 95th percentile plus twice its distance from the median.
    """
    idle = power_in_calms[power_in_calms <= _MOST_IDLE * highest]
    if len(idle) < _FEWEST_CALMS or (idle > 0).mean() <= 0.01:
        return 0.0
    median, high = idle.quantile([0.5, 0.95])
    return float(f"{max(high + 2 * (high - median), 0) * 1.01:.3g}")


def _calmest(speed: pd.Series, space: StateSpace) -> pd.Series:
    return speed <= min(speed.quantile(_CALMEST_SHARE), _CALM * space.cut_in)


def on_the_winds_clock(speed: pd.Series, power: pd.Series) -> pd.Series:
    """The power, moved by the number of steps at which it follows the wind best."""
    speed_rank = _centred_ranks(speed)
    power_rank = _centred_ranks(power)
    reach = min(int(_WIDEST_SHIFT_H / step_hours(speed)), len(speed) // 4)
    shifts = np.arange(-reach, reach + 1)
    agreement = np.correlate(np.pad(speed_rank, reach), power_rank, "valid")
    shift = int(shifts[agreement.argmax()])
    as_given = speed.rank().corr(power.rank()) if speed_rank @ power_rank else 0.0
    if shift and agreement.max() > 0:
        moved = power.shift(shift)
        if speed.rank().corr(moved.rank()) > max(as_given + 0.01, _LEAST_CORRELATION):
            warn(
                f"The power's clock is {-shift * step_hours(speed):+.2g} h off the wind's, so the "
                "power was moved to match."
            )
            return moved
    if not as_given > _LEAST_CORRELATION:
        raise NoModelError(
            "the `power` column does not rise with the wind, so it is not this turbine's active "
            "power; name another column"
        )
    return power


def _centred_ranks(values: pd.Series) -> Array:
    ranks = values.rank()
    return np.asarray((ranks - ranks.mean()).fillna(0))


def _with_blanks_as_idle(
    speed: pd.Series, power: pd.Series, idle_power: float, space: StateSpace
) -> pd.Series:
    """Some exports blank the negative power of a standing turbine."""
    blank = power.isna() & speed.notna()
    windy = speed > speed.median()
    light = speed <= speed.quantile(_LIGHT_SHARE)
    if not blank[light].mean() > 3 * blank[windy].mean() + 0.01:
        return power
    warn(
        f"The power is blank in {blank[light].mean():.0%} of the steps with light wind, but in "
        f"{blank[windy].mean():.0%} of the windy ones. Blank power in light wind was taken to be "
        "idle."
    )
    _, lengths = stretches(blank.to_numpy())
    reaches_light_wind = _by_run(speed.to_numpy(), blank.to_numpy()).min() < space.cut_in + _MARGIN
    as_idle = np.zeros(len(power), bool)
    as_idle[blank.to_numpy()] = np.repeat(reaches_light_wind.to_numpy(), lengths)
    return power.mask(as_idle, idle_power)


def _idle_steps(power: pd.Series, idle_power: float) -> pd.Series:
    """1 where it stands, 0 where it produces. A short gap goes on as the step before it."""
    idle = (power <= idle_power).astype(float).where(power.notna())
    return idle.mask(short_gaps(power), idle.ffill())


def _by_run(values: Array, mask: Array) -> "pd.core.groupby.SeriesGroupBy":
    """The values within each run of True, as groups."""
    _, lengths = stretches(mask)
    return pd.Series(values[mask]).groupby(np.repeat(np.arange(len(lengths)), lengths))


def _causes(wind: Array, idle: Array, valid: Array, known_calms: Array, space: StateSpace) -> Array:
    """The status of the `valid` steps, as the wind during each run of `idle` ones suggests."""
    has_wind = ~np.isnan(wind)
    judged = (valid | known_calms) & has_wind
    # Faults are few, so the turbine starts near the speed with as much wind below it as idle time.
    by_time = np.quantile(wind[judged], (idle | known_calms)[judged].mean())
    by_production = np.quantile(wind[valid & has_wind & ~idle], 0.05)
    light = max(min(by_time, by_production), space.restart_above or space.cut_in) + _MARGIN
    storm = _STORM_SHARE * (space.cut_out or np.inf)
    starts, lengths = stretches(idle)
    runs = _by_run(wind, idle)
    at_start = np.fmax(wind[starts], wind[(starts - 1).clip(0)])
    is_calm = ~(runs.max() >= light)
    is_storm = (at_start >= storm) & (runs.min() >= _STORM_LULL * storm)
    status = np.where(valid, PRODUCING, UNKNOWN).astype(np.int8)
    status[idle] = np.repeat(np.select([is_calm, is_storm], [LOW_WIND, STORM], OUTAGE), lengths)
    # An outage goes on while its anemometer is out. That the wind stopped it cannot be told then.
    status[is_wind_stop(status) & ~has_wind] = UNKNOWN
    return status


def _check_against_wind(status: Array, wind: Array, is_logged: Array) -> None:
    """Refuse a status whose stops the wind cannot explain."""
    calms = len(stretches(status == LOW_WIND)[0])
    outages = len(stretches((status == OUTAGE) & ~is_logged)[0])
    if outages >= _FEWEST_STOPS and outages > _MOST_OUTAGES * (calms + outages):
        raise NoModelError(
            f"{outages:,} of the {calms + outages:,} runs of idle power reach good wind, so the "
            "power and the wind disagree; check that they share one clock and one turbine, or give "
            "the turbine's log as `status`"
        )
    judged = (status == LOW_WIND) | (status == PRODUCING)
    threshold = np.quantile(wind[judged], (status == LOW_WIND).sum() / judged.sum())
    by_wind = len(stretches(judged & (wind <= threshold))[0])
    fewest, most = _PLAUSIBLE_STOPS
    if max(calms, by_wind) >= _FEWEST_STOPS and not fewest * by_wind <= calms <= most * by_wind:
        raise NoModelError(
            f"the power shows {calms:,} stops in light wind where the wind gives about "
            f"{by_wind:,}; check the column, or set `idle_power`"
        )
