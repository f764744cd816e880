"""A turbine's status from its own power, which is checked against its wind first."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, run_lengths, stretches
from windrel.core.causes import OUTAGES
from windrel.core.errors import NoModelError, warn
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.core.wording import step_in_words
from windrel.site.log import SURELY_NO_CALM
from windrel.site.timetable import warn_of_a_timetable
from windrel.stats.gaps import bridged, short_gaps
from windrel.stats.spans import share_covered
from windrel.stats.status import (
    CURTAILED,
    LOW_WIND,
    OUTAGE,
    PRODUCING,
    STORM,
    UNKNOWN,
    is_out_of_service,
    is_wind_stop,
)

_LONGEST_STEP_H = 0.26  # Power shows stops only at a step of 15 minutes or less.
_CALM = 0.6  # No turbine produces below this share of cut-in.
_CALMEST_SHARE = 0.03  # This share of the steps is taken for the calmest.
_LIGHT_SHARE = 0.15  # A turbine may stand for want of wind in about this share of the steps.
_FEWEST_CALMS = 10
_MOST_IDLE = 0.03  # Above this share of its highest power, a turbine is surely producing.
_MARGIN = 1.5  # A turbine that stands in this many m/s above its starting speed has an outage.
# Gusts stop a turbine from this share of cut-out, well before the mean speed gets there.
_STORM_SHARE = 0.8
_STORM_LULL = 0.6  # During a stop for a storm, the wind stays above this share of that speed.
_LEAST_CORRELATION = 0.3
_WIDEST_SHIFT_H = 14  # No time zone is further from UTC.
_LONG_STANDSTILL_H = 72
_FEWEST_STOPS = 20  # With fewer stops, their number is not judged.
# A real turbine makes 0.6 to 1.0 times the stops of a plain threshold that stops it for as long.
_PLAUSIBLE_STOPS = (0.2, 1.5)
_MOST_OUTAGES = 0.3  # Outages may make up this share of all runs of idle power.


def shows_stops(power: pd.Series) -> bool:
    return step_hours(power) <= _LONGEST_STEP_H


def idle_power_of(
    speed: pd.Series, power: pd.Series, space: StateSpace, given: float | None, scale: float
) -> float:
    """The power at or below which the turbine stands, in the source's unit, unless it is `given`.

    The `power` is `scale` times the source's. The two series share one regular index.

    Raises:
        NoModelError: If the power cannot show the turbine's stops. The message says why.
    """
    if not shows_stops(power):
        raise NoModelError(f"{step_in_words(step_hours(speed))} means of power hide most stops")
    in_calms = power[_calmest(speed, space)]
    idle_power = idle_level(in_calms / scale, power.max() / scale) if given is None else given
    # A blank counts as idle here, since some exports blank the power of a standing turbine.
    if in_calms.count() >= _FEWEST_CALMS and (in_calms > idle_power * scale).mean() > 0.5:
        raise NoModelError(
            f"the power stays above {idle_power:g} even in a calm; `idle_power` sets the level at "
            "which the turbine stands"
        )
    if not (power[speed.notna()] > idle_power * scale).any():
        raise NoModelError(f"the power is never above {idle_power:g}")
    return idle_power


def status_from_power(
    speed: pd.Series,
    power: pd.Series,
    space: StateSpace,
    level: float = 0,
    log: pd.DataFrame | None = None,
    borrowed_wind: pd.Series | None = None,
) -> pd.Series:
    """The turbine's status at each step. At or below the `level` of power it stands.

    A run of idle power is a stop for low wind if the wind stays light throughout, and for a storm
    if it starts in one and stays strong. Any other is an outage: a fault, maintenance or
    curtailment. What the checked `log` says of a step without production comes before all that.

    Raises:
        NoModelError: If the wind cannot explain the stops.
    """
    idle = _idle_steps(_with_blanks_as_idle(speed, power, level, space), level)
    wind = (speed if borrowed_wind is None else borrowed_wind.fillna(speed)).to_numpy()
    is_idle = (idle == 1).to_numpy()
    has_power = idle.notna().to_numpy()
    is_bridged = short_gaps(power)
    guessed = _causes(wind, is_idle, has_power, np.zeros(len(wind), bool), is_bridged, space)
    problem = _disagreement(guessed, wind, np.zeros(len(wind), bool))
    if log is None:
        warn_of_a_timetable(speed, guessed)
        if problem:
            raise NoModelError(problem)
        return pd.Series(guessed, speed.index)

    logged = _logged_status(log, speed.index)
    logged[(logged == LOW_WIND) & (wind >= space.cut_in + SURELY_NO_CALM)] = UNKNOWN
    is_logged = (idle != 0).to_numpy() & (logged != UNKNOWN)
    calms = is_logged & (logged == LOW_WIND)
    rest = _causes(wind, is_idle & ~is_logged, has_power & ~is_logged, calms, is_bridged, space)
    status = np.where(is_logged, logged, rest).astype(np.int8)
    if problem and (problem := _disagreement(status, wind, is_logged)):
        raise NoModelError(problem)
    # The step in which an outage begins or ends has some power, and goes with its larger part.
    covered = share_covered(log[log.cause.isin(OUTAGES)], speed.index)
    is_out = np.pad(is_logged & (logged == OUTAGE), 1)
    status[(covered >= 0.5) & (covered < 1) & (is_out[:-2] | is_out[2:])] = OUTAGE
    is_held_back = share_covered(log[log.cause.isin(["curtailed", "held_back"])], speed.index) > 0
    status[is_held_back & (status == OUTAGE) & ~is_logged] = CURTAILED
    # While the link is down, a system may write nothing, or repeat its last readings.
    is_cut_off = share_covered(log[log.cause == "no_data"], speed.index) > 0
    status[is_cut_off & ~is_logged & ~(speed.diff().abs() > 0).to_numpy()] = UNKNOWN
    return pd.Series(status, speed.index)


def status_without_production(power: pd.Series, log: pd.DataFrame | None) -> pd.Series:
    """The status of a turbine that never runs: out, wherever it has a reading or a logged stop."""
    status = np.where(bridged(power).notna(), OUTAGE, UNKNOWN)
    if log is not None:
        logged = _logged_status(log, power.index)
        status = np.where(is_out_of_service(logged), logged, status)
    return pd.Series(status.astype(np.int8), power.index)


def _logged_status(log: pd.DataFrame, steps: pd.DatetimeIndex) -> Array:
    """For each step, the gravest logged stop that covers half of it or more, or else UNKNOWN."""
    status = np.full(len(steps), UNKNOWN)
    stops = {LOW_WIND: ["low_wind"], STORM: ["storm"], CURTAILED: ["curtailed"], OUTAGE: OUTAGES}
    for code, causes in stops.items():
        status[share_covered(log[log.cause.isin(causes)], steps) >= 0.5] = code
    return status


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
    in_service = power.mask(_long_standstills(power))
    speed_rank = _centred_ranks(speed)
    power_rank = _centred_ranks(in_service)
    reach = min(int(_WIDEST_SHIFT_H / step_hours(speed)), len(speed) // 4)
    shifts = np.arange(-reach, reach + 1)
    agreement = np.correlate(np.pad(speed_rank, reach), power_rank, "valid")
    shift = int(shifts[agreement.argmax()])
    as_given = speed.rank().corr(in_service.rank()) if speed_rank @ power_rank else 0.0
    if shift and agreement.max() > 0:
        moved = speed.rank().corr(in_service.shift(shift).rank())
        if moved > max(as_given + 0.01, _LEAST_CORRELATION):
            warn(
                f"The power's clock is {-shift * step_hours(speed):+.2g} h off the wind's, so the "
                "power was moved to match."
            )
            return power.shift(shift)
    if not as_given > _LEAST_CORRELATION:
        raise NoModelError(
            "the `power` column does not rise with the wind, so it is not this turbine's active "
            "power; name another column"
        )
    return power


def _long_standstills(power: pd.Series) -> Array:
    """The steps of long standstills, which say nothing of whether the power follows the wind."""
    stands = ~(power > _MOST_IDLE * power.max()).to_numpy()
    return run_lengths(stands) * step_hours(power) > _LONG_STANDSTILL_H


def _centred_ranks(values: pd.Series) -> Array:
    ranks = values.rank()
    return np.asarray((ranks - ranks.mean()).fillna(0))


def _with_blanks_as_idle(
    speed: pd.Series, power: pd.Series, idle_power: float, space: StateSpace
) -> pd.Series:
    """The power with blanks in light wind as idle, since some exports blank a negative power."""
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
    """1 where the turbine stands, and 0 where it produces.

    A short gap goes on as the step before.
    """
    idle = (power <= idle_power).astype(float).where(power.notna())
    return idle.mask(short_gaps(power), idle.ffill())


def _by_run(values: Array, mask: Array) -> "pd.core.groupby.SeriesGroupBy":
    """The values within each run of True, as groups."""
    _, lengths = stretches(mask)
    return pd.Series(values[mask]).groupby(np.repeat(np.arange(len(lengths)), lengths))


def _causes(
    wind: Array, idle: Array, valid: Array, known_calms: Array, is_bridged: Array, space: StateSpace
) -> Array:
    """The status of the `valid` steps, as the wind during each run of `idle` ones suggests."""
    has_wind = ~np.isnan(wind)
    judged = (valid | known_calms) & has_wind
    # Faults are few, so the turbine starts near the speed with as much wind below it as idle time.
    by_time = np.quantile(wind[judged], (idle | known_calms)[judged].mean())
    by_production = np.quantile(wind[valid & has_wind & ~idle], 0.05)
    light = max(min(by_time, by_production), space.restart_above or space.cut_in) + _MARGIN
    storm = _STORM_SHARE * (space.cut_out or np.inf)
    starts, lengths = stretches(idle)
    # The turbine may have run in a step without a reading, so its wind says nothing of the stop.
    runs = _by_run(np.where(is_bridged, np.nan, wind), idle)
    at_start = np.fmax(wind[starts], wind[(starts - 1).clip(0)])
    is_calm = ~(runs.max() >= light)
    is_storm = (at_start >= storm) & (runs.min() >= _STORM_LULL * storm)
    status = np.where(valid, PRODUCING, UNKNOWN).astype(np.int8)
    status[idle] = np.repeat(np.select([is_calm, is_storm], [LOW_WIND, STORM], OUTAGE), lengths)
    # An outage goes on while the anemometer is out. A stop for the wind cannot be told then.
    status[is_wind_stop(status) & ~has_wind] = UNKNOWN
    return status


def _disagreement(status: Array, wind: Array, is_logged: Array) -> str | None:
    """Why the wind cannot explain the stops of this status, if it cannot."""
    status = np.where(np.isnan(wind), UNKNOWN, status)
    calms = len(stretches(status == LOW_WIND)[0])
    outages = len(stretches((status == OUTAGE) & ~is_logged)[0])
    if outages >= _FEWEST_STOPS and outages > _MOST_OUTAGES * (calms + outages):
        return (
            f"{outages:,} of the {calms + outages:,} runs of idle power reach good wind, so the "
            "power and the wind disagree; check that they share one clock and one turbine, or give "
            "the turbine's log as `status`"
        )
    judged = (status == LOW_WIND) | (status == PRODUCING)
    threshold = np.quantile(wind[judged], (status == LOW_WIND).sum() / judged.sum())
    by_wind = len(stretches(judged & (wind <= threshold))[0])
    fewest, most = _PLAUSIBLE_STOPS
    if max(calms, by_wind) >= _FEWEST_STOPS and not fewest * by_wind <= calms <= most * by_wind:
        return (
            f"the power shows {calms:,} stops in light wind where the wind gives about "
            f"{by_wind:,}; check the column, or set `idle_power`"
        )
    return None
