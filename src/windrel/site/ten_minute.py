"""A site's best 10-minute wind: measured or restored, and over the long term if it can be."""

import numpy as np
import pandas as pd

from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.core.wording import step_in_words
from windrel.models.restoring import (
    Restorer,
    can_restore,
    generator_for,
    is_ten_minute,
    restorer_for,
    restorer_like,
)
from windrel.site.concepts import Basis, Site, TenMinute
from windrel.site.facts import Correction, Facts
from windrel.site.weaknesses import warn_of_gaps, warn_of_rounding
from windrel.stats.gaps import bridged
from windrel.stats.status import under_rule, wind_stops

# How far the count of stops may be off, from the held-out errors in docs/benchmarks.md.
_FACTOR_OF_MEASURED = {"mean": 1.15, "spot": 1.25}
_FACTOR_OF_MODELLED = {"land": 1.6, "sea": 1.8}
_FACTOR_OF_LONG_TERM = 1.3
FACTOR_IF_UNSURE = 2.0
# In a record shorter than this, one draw's count of stops is a few percent off by chance.
_SHORT_H = 4 * 8_766
_DRAWS = 5


def ten_minute_wind(site: Site, record: pd.Series, space: StateSpace, seed: int) -> TenMinute:
    warn_of_gaps(site.wind, site.facts.months)
    warn_of_rounding(site.wind, space)
    own = own_ten_minute(site, space, seed)
    if not site.facts.correction:
        return own
    return _over_the_long_term(own, bridged(record), _lag(site.facts.correction), space, seed)


def record_restorer(site: Site, record: pd.Series, space: StateSpace, seed: int) -> Restorer | None:
    """A function that turns speeds like the record's into 10-minute wind, or None if none can."""
    facts = site.facts
    if not can_restore(record):
        return None
    if not facts.correction:
        return restorer_for(record, facts.kind, facts.sampling, facts.surface)
    own = own_ten_minute(site, space, seed)
    return _long_term_restorer(own.speed, record, _lag(facts.correction), space, seed)


def own_ten_minute(site: Site, space: StateSpace, seed: int) -> TenMinute:
    """The site's own wind at 10 minutes, or as it is if it is too coarse to restore."""
    facts = site.facts
    speed = bridged(site.wind)
    step = step_in_words(step_hours(speed))
    if not can_restore(speed):
        text = f"No count: 10-minute wind cannot be restored from {step} values."
        return TenMinute(speed, Basis("record", f"{step} record", text))
    restore = restorer_for(speed, facts.kind, facts.sampling, facts.surface)
    rng = generator_for(speed, seed)
    if facts.kind == "measured" and is_ten_minute(speed):
        speed = restore(speed, rng)
        label = "measured 10-minute wind"
        factor = 1.0
        text = (
            "The turbine's rule on measured 10-minute wind. A real turbine that restarts later "
            "than it stops makes fewer stops."
        )
    elif facts.kind == "measured":
        speed = _typical_draw(speed, restore, space, rng)
        values = "spot readings" if facts.sampling == "spot" else "means"
        label = f"10-minute wind restored from {step} {values}"
        factor = _FACTOR_OF_MEASURED[facts.sampling]
        text = (
            f"The turbine's rule on 10-minute wind that is drawn to fit the measured {step} "
            f"{values}. At nine sites, each held out, that came within {factor - 1:.0%}."
        )
    else:
        speed = _typical_draw(speed, restore, space, rng)
        label = "10-minute wind restored from modelled wind"
        text, factor = _of_modelled(facts)
    text += f" The record is taken as {facts.kind}, from {facts.kind_from}."
    if facts.kind_is_open:
        text += " That is not certain, so the range is wider; the site's `kind` settles it."
        factor = FACTOR_IF_UNSURE
    return TenMinute(speed, Basis("ten_minute", label, text, factor))


def _over_the_long_term(
    own: TenMinute, long_record: pd.Series, lag: pd.Timedelta, space: StateSpace, seed: int
) -> TenMinute:
    """The site's own wind wherever there is any, and the corrected reference at all other times.

    The site's clock is `lag` ahead of the reference's. The result is on the site's.
    """
    reference = long_record
    if is_ten_minute(own.speed):
        restore = _long_term_restorer(own.speed, long_record, lag, space, seed)
        reference = restore(long_record, generator_for(long_record, seed))
    step = own.speed.index[1] - own.speed.index[0]
    reference = reference.set_axis(_moved(reference.index, lag, own.speed.index.tz))
    earlier = max((own.speed.index[0] - reference.index[0]) // step, 0)
    last = max(own.speed.index[-1], reference.index[-1])
    times = pd.date_range(own.speed.index[0] - earlier * step, last, freq=step, unit="us")
    filling = reference.reindex(times, method="nearest", tolerance=step / 2)
    speed = own.speed.reindex(times).fillna(filling)
    if not is_ten_minute(speed):
        return TenMinute(speed, own.basis._replace(label=f"long-term {own.basis.label}"))
    text = (
        f"The turbine's rule on {own.basis.label}, and at other times on the reference, "
        "corrected to it and given its fluctuations. On unseen months that came within 15% at "
        "three sites, and 27% at a fourth."
    )
    factor = max(own.basis.error_factor, _FACTOR_OF_LONG_TERM)
    return TenMinute(speed, Basis("ten_minute", "long-term 10-minute wind", text, factor))


def _long_term_restorer(
    ten_minute: pd.Series, long_record: pd.Series, lag: pd.Timedelta, space: StateSpace, seed: int
) -> Restorer:
    """A function that gives speeds like the `long_record` the site's own fluctuations."""
    on_its_clock = ten_minute.set_axis(_moved(ten_minute.index, -lag, long_record.index.tz))
    return restorer_like(long_record, on_its_clock, space, generator_for(ten_minute, seed))


def step_peaks(wind: pd.Series, own: pd.Series) -> pd.Series:
    """The highest 10-minute speed in each step of the site's `own` record.

    A job's limit holds throughout a step if it holds for this value. So windows and waits are
    those of the 10-minute wind, and keep the record's step, on which waves and hours are known.
    """
    step = own.index[1] - own.index[0]
    fine_step = wind.index[1] - wind.index[0]
    if step <= fine_step or step % fine_step:
        return wind
    steps = wind.resample(step, origin=own.index[0])
    return steps.max().where(steps.count() == step // fine_step)


def _lag(correction: Correction) -> pd.Timedelta:
    return pd.Timedelta(seconds=round(correction.lag_h * 3_600))


def _moved(times: pd.DatetimeIndex, lag: pd.Timedelta, zone: object) -> pd.DatetimeIndex:
    return (times.tz_localize(None) + lag).tz_localize(zone)


def _typical_draw(
    speed: pd.Series, restore: Restorer, space: StateSpace, rng: np.random.Generator
) -> pd.Series:
    """Of several draws, the one with the median number of stops. A long record needs only one."""
    if len(speed) * step_hours(speed) >= _SHORT_H:
        return restore(speed, rng)
    draws = [restore(speed, rng) for _ in range(_DRAWS)]
    draws.sort(key=lambda draw: len(wind_stops(under_rule(draw, space).to_numpy())[0]))
    return draws[_DRAWS // 2]


def _of_modelled(facts: Facts) -> tuple[str, float]:
    """How modelled wind is restored, in words, and the error factor of its count of stops."""
    text = "The turbine's rule on modelled wind, with the missing fluctuations drawn at random."
    if facts.surface_is_open:
        text += (
            " The site was taken to be on land. At sea it would stop about half as often, so the "
            "range is wider; `surface`, or `lat` and `lon`, settle that."
        )
        return text, FACTOR_IF_UNSURE
    if facts.surface == "sea":
        text += " Their size at sea rests on one site, and has had no independent check."
    else:
        text += " At three sites on land, each held out, the count was up to 1.6 times off."
    text += " Any error in the model's mean speed comes on top."
    return text, _FACTOR_OF_MODELLED[facts.surface]
