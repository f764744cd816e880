"""Weigh a site's evidence once: check each kind, and take the best that passes."""

from typing import NamedTuple

import pandas as pd

from windrel.analyses.account.checks import lost_as_zeros, warn_of_gaps, warn_of_rounding
from windrel.analyses.account.power import on_the_winds_clock, status_from_power
from windrel.analyses.account.wind import best_wind, over_the_long_term, step_peaks
from windrel.analyses.record.nature import Nature
from windrel.core.companions import on_steps_of
from windrel.core.errors import NoModelError, set_aside
from windrel.core.series import at_most_every, step_starts
from windrel.core.states import StateSpace
from windrel.models.restoring import STEP, is_ten_minute
from windrel.stats.gaps import bridged
from windrel.stats.status import under_rule


class Evidence(NamedTuple):
    """What is known of a site. `long_record` is its reference, corrected to `speed`.

    The site's clock is `lag_h` hours ahead of the reference's.
    """

    speed: pd.Series
    nature: Nature
    power: pd.Series | None = None
    idle_power: float | None = None
    long_record: pd.Series | None = None
    lag_h: float = 0
    logged: pd.Series | None = None  # positions in `causes.LOGGED`


class Account(NamedTuple):
    """What the analyses draw on. Apart from `observations`, each stamp is the start of its step.

    Attributes:
        observations: The site's own speeds, with lost rows as gaps.
        own_wind: The same with short gaps bridged.
        record: The corrected reference if the account `is_long_term`, and else `own_wind`.
        peaks: The best wind's highest 10-minute speed in each step of the site's own record.
        wind_status: What the turbine's rule makes of the best wind.
        wind_label, wind_rests_on, error_factor: As in `BestWind`.
        status: The turbine's status: from its power if that passed its checks, or `wind_status`.
        basis: "turbine", "ten_minute" or "record", for where the status comes from.
        idle_power: The power at or below which the turbine stands, if the power was used.
        power: The turbine's power on the wind's clock, if it follows the wind.
        power_problem: Why the power was set aside, if it was.
    """

    observations: pd.Series
    own_wind: pd.Series
    record: pd.Series
    is_long_term: bool
    peaks: pd.Series
    wind_status: pd.Series
    wind_label: str
    wind_rests_on: str
    error_factor: float
    status: pd.Series
    basis: str
    idle_power: float | None = None
    power_problem: str | None = None
    power: pd.Series | None = None


def account_of(evidence: Evidence, space: StateSpace, seed: int) -> Account:
    lost = lost_as_zeros(evidence.speed)
    observations = evidence.speed.mask(lost)
    warn_of_gaps(observations)
    warn_of_rounding(observations, space)
    own_wind = record = ready_to_count(observations, evidence.nature)
    wind = best_wind(own_wind, evidence.nature, space, seed)
    if evidence.long_record is not None:
        record = long_record_to_count(evidence.long_record)
        lag = lag_of_starts(observations, evidence.nature, evidence.lag_h)
        wind = over_the_long_term(wind, record, lag, space, seed)
    by_rule = under_rule(wind.speed, space)
    account = Account(
        observations,
        own_wind,
        record,
        is_long_term=evidence.long_record is not None,
        peaks=step_peaks(wind.speed, own_wind),
        wind_status=by_rule,
        wind_label=wind.label,
        wind_rests_on=wind.rests_on,
        error_factor=wind.factor,
        status=by_rule,
        basis="ten_minute" if is_ten_minute(wind.speed) else "record",
    )
    if evidence.power is None:
        return account

    power = on_step_starts(evidence.power.mask(lost), evidence.nature)
    speed = at_most_every(own_wind, STEP)
    logged = evidence.logged
    if logged is not None:
        logged = on_steps_of(speed, on_step_starts(logged, evidence.nature), "status")
    try:
        power = on_the_winds_clock(speed, at_most_every(power, STEP))
        account = account._replace(power=power)
        status, idle_power = status_from_power(speed, power, space, evidence.idle_power, logged)
    except NoModelError as problem:
        set_aside(f"The power was set aside, and the stops are counted in the wind: {problem}.")
        return account._replace(power_problem=str(problem))
    return account._replace(status=status, basis="turbine", idle_power=idle_power)


def long_record_to_count(long_record: pd.Series) -> pd.Series:
    return bridged(long_record).set_axis(step_starts(long_record.index))


def on_step_starts(values: pd.Series, nature: Nature) -> pd.Series:
    return values.set_axis(step_starts(values.index, nature.stamps_end_step))


def ready_to_count(values: pd.Series, nature: Nature) -> pd.Series:
    """With short gaps bridged, and each stamp at the start of its step."""
    return on_step_starts(bridged(values), nature)


def lag_of_starts(observations: pd.Series, nature: Nature, lag_h: float) -> pd.Timedelta:
    """The lag behind a reference is found on the stamps as written; this is for their starts."""
    written = observations.index[:2]
    offset = written[0] - step_starts(written, nature.stamps_end_step)[0]
    return pd.Timedelta(seconds=round(lag_h * 3_600)) - offset
