"""The best wind that a site's evidence gives: 10-minute values, over the long term if it can."""

import zlib
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.analyses.record.nature import Nature
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.core.wording import step_in_words
from windrel.models.restoring import (
    Restorer,
    can_restore,
    is_ten_minute,
    restorer_for,
    restorer_like,
)
from windrel.stats.status import under_rule, wind_stops

# How far the count of stops may be off, from the held-out errors in docs/benchmarks.md.
_FACTOR_OF_MEASURED = {"mean": 1.15, "spot": 1.25}
_FACTOR_OF_MODELLED = {"land": 1.6, "sea": 1.8}
_FACTOR_OF_LONG_TERM = 1.3
FACTOR_IF_UNSURE = 2.0
_SHORT_H = 4 * 8_766  # one draw of a shorter record has a few percent of chance in its count
_DRAWS = 5


class BestWind(NamedTuple):
    """The speeds in m/s, their name and method in words, and the error `factor` of their stops."""

    speed: pd.Series
    label: str
    rests_on: str
    factor: float


def generator_for(speed: pd.Series, seed: int) -> np.random.Generator:
    """Equal records get equal draws, whatever their names, and different ones independent draws."""
    hundredths = np.rint(speed.fillna(0).to_numpy() * 100).astype("<i4")
    return np.random.default_rng([seed, zlib.crc32(hundredths.tobytes())])


def best_wind(speed: pd.Series, nature: Nature, space: StateSpace, seed: int) -> BestWind:
    """The site's own wind at 10 minutes, or as it is if it is too coarse to restore."""
    step = step_in_words(step_hours(speed))
    if not can_restore(speed):
        text = f"No count: 10-minute wind cannot be restored from {step} values."
        return BestWind(speed, f"{step} record", text, 1)
    restore = restorer_for(speed, nature.kind, nature.sampling, nature.surface)
    rng = generator_for(speed, seed)
    if nature.kind == "measured" and is_ten_minute(speed):
        text = (
            "The turbine's rule on measured 10-minute wind. A real turbine that restarts later "
            "than it stops makes fewer stops."
        )
        wind = BestWind(restore(speed, rng), "measured 10-minute wind", text, 1)
    elif nature.kind == "measured":
        values = "spot readings" if nature.sampling == "spot" else "means"
        factor = _FACTOR_OF_MEASURED[nature.sampling]
        text = (
            f"The turbine's rule on 10-minute wind that is drawn to fit the measured {step} "
            f"{values}. At nine sites, each held out, that came within {factor - 1:.0%}."
        )
        label = f"10-minute wind restored from {step} {values}"
        wind = BestWind(_typical_draw(speed, restore, space, rng), label, text, factor)
    else:
        label = "10-minute wind restored from modelled wind"
        wind = BestWind(_typical_draw(speed, restore, space, rng), label, *_of_modelled(nature))
    text = f"{wind.rests_on} The record is taken as {nature.kind}, from {nature.kind_from}."
    if nature.kind_is_open:
        text += " That is not certain, so the range is wider; the site's `kind` settles it."
        return wind._replace(rests_on=text, factor=FACTOR_IF_UNSURE)
    return wind._replace(rests_on=text)


def over_the_long_term(
    own: BestWind, long_record: pd.Series, lag: pd.Timedelta, space: StateSpace, seed: int
) -> BestWind:
    """The site's own wind wherever there is any, and the corrected reference at all other times.

    The site's clock is `lag` ahead of the reference's. The result is on the site's.
    """
    reference = long_record
    if is_ten_minute(own.speed):
        restore = long_term_restorer(own.speed, long_record, lag, space, seed)
        reference = restore(long_record, generator_for(long_record, seed))
    step = own.speed.index[1] - own.speed.index[0]
    reference = reference.set_axis(_moved(reference.index, lag, own.speed.index.tz))
    earlier = max((own.speed.index[0] - reference.index[0]) // step, 0)
    last = max(own.speed.index[-1], reference.index[-1])
    times = pd.date_range(own.speed.index[0] - earlier * step, last, freq=step, unit="us")
    filling = reference.reindex(times, method="nearest", tolerance=step / 2)
    speed = own.speed.reindex(times).fillna(filling)
    if not is_ten_minute(speed):
        return own._replace(speed=speed, label=f"long-term {own.label}")
    text = (
        f"The turbine's rule on {own.label}, and at other times on the reference, corrected to it "
        "and given its fluctuations. On unseen months that came within 15% at three sites, and "
        "27% at a fourth."
    )
    factor = max(own.factor, _FACTOR_OF_LONG_TERM)
    return BestWind(speed, "long-term 10-minute wind", text, factor)


def long_term_restorer(
    ten_minute: pd.Series, long_record: pd.Series, lag: pd.Timedelta, space: StateSpace, seed: int
) -> Restorer:
    """The way to give speeds like the `long_record` the fluctuations of the site's own wind."""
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


def _of_modelled(nature: Nature) -> tuple[str, float]:
    """The method in words, and its error factor."""
    text = "The turbine's rule on modelled wind, with the missing fluctuations drawn at random."
    if nature.surface_is_open:
        text += (
            " The site was taken to be on land. At sea it would stop about half as often, so the "
            "range is wider; `surface`, or `lat` and `lon`, settle that."
        )
        return text, FACTOR_IF_UNSURE
    if nature.surface == "sea":
        text += " Their size at sea rests on one site, and has had no independent check."
    else:
        text += " At three sites on land, each held out, the count was up to 1.6 times off."
    text += " Any error in the model's mean speed comes on top."
    return text, _FACTOR_OF_MODELLED[nature.surface]
