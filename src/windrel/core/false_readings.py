"""Speeds that could be wind and are not: lost rows written as 0, and a frozen sensor's."""

from typing import Any

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, runs, stretches
from windrel.core.errors import InputError, times_in_words, warn, warn_gravely
from windrel.core.names import MAX_SPEED
from windrel.core.series import regular, screened, step_hours, stuck_runs
from windrel.core.states import StateSpace
from windrel.core.texture import FEWEST_VALUES, mean_change, rounding_unit

_SUDDEN = 7  # mean changes between steps; real wind next to never falls to nothing by more
_LEAST_SUDDEN = 3.0  # m/s
_LONG_CALM_H = 48  # a calm this long begins and ends in light wind
_LONGEST_CALM_H = 7 * 24
_DOUBTFUL_CALM_H = 24
_FEWEST_AT_OFFSET = 12  # values; fewer are the record's lightest wind, and no floor of the sensor
_WHOLE_NUMBERS = 0.9  # m/s between values; steady wind then gives one value for half a day
_FROZEN_IN_WHOLE_NUMBERS_H = 48


def false_readings(values: Array, step_h: float) -> tuple[Array, Array]:
    """Which speeds are lost rows, and which are frozen. Warns of both.

    A series with under ten different values is made up or in classes, and has neither.
    """
    none = np.zeros(len(values), bool)
    if pd.Series(values).nunique() < FEWEST_VALUES:
        return none, none
    lost, count = _false_calms(values, 0, step_h)
    if count:
        warn_gravely(
            "The speed drops to exactly 0, too suddenly or for too long to be a calm, "
            f"{times_in_words(count)}. These {lost.sum():,} values were taken for lost rows, and "
            "count as gaps."
        )
    rest = np.where(lost, np.nan, values)
    frozen = _frozen(rest, step_h) | _resting_at_offset(rest, step_h)
    _say_doubtful_calm(np.where(frozen, np.nan, rest), step_h)
    return lost, frozen


def _resting_at_offset(values: Array, step_h: float) -> Array:
    """A cup anemometer that stands reads its offset, such as 0.35 m/s, in a calm or under ice."""
    offset = np.nanmin(values)
    if offset == 0 or (values == offset).sum() < _FEWEST_AT_OFFSET:
        return np.zeros(len(values), bool)
    is_resting, count = _false_calms(values, offset, step_h)
    if count:
        warn_gravely(
            f"The speed rests at its lowest value of {offset:g} m/s, too suddenly or for too long "
            f"to be a calm, {times_in_words(count)}. The sensor was taken to be stuck or iced, and "
            f"these {is_resting.sum():,} values count as gaps."
        )
    return is_resting


def _say_doubtful_calm(values: Array, step_h: float) -> None:
    lowest = np.nanmin(values)
    _, lengths = stretches(values == lowest)
    doubtful = lengths[lengths >= max(_DOUBTFUL_CALM_H / step_h, _FEWEST_AT_OFFSET)]
    if len(doubtful):
        warn(
            f"The speed stays at its lowest value of {lowest:g} m/s for a day or more "
            f"{times_in_words(len(doubtful))}, longest for {doubtful.max() * step_h:.0f} h. That "
            "was taken for a calm. If the sensor was stuck or iced, blank those rows."
        )


def _false_calms(values: Array, lowest: float, step_h: float) -> tuple[Array, int]:
    """The steps and the number of the runs at the `lowest` value that are too sudden or too long.

    If most runs are sudden, that value is the logger's code for none, and the others are false too.
    """
    is_lowest = values == lowest
    starts, lengths = stretches(is_lowest)
    found = np.zeros(len(values), bool)
    if not len(starts):
        return found, 0
    padded = np.pad(values, 1, constant_values=np.nan)
    around = pd.DataFrame({"before": padded[starts], "after": padded[starts + lengths + 1]})
    least_reading = values[values > lowest].min()  # a station may report all lighter wind as 0
    usual_change = mean_change(pd.Series(values).mask(is_lowest))
    leap = max(_LEAST_SUDDEN, _SUDDEN * usual_change)
    too_far = least_reading + leap
    light = least_reading + leap / 2
    is_false = (around.mean(axis=1) > too_far) & ~(around.min(axis=1) < light)
    if is_false.mean() > 0.5:
        is_false[:] = True
    is_false |= (lengths * step_h > _LONG_CALM_H) & (around.max(axis=1) > light)
    is_false |= lengths * step_h > _LONGEST_CALM_H
    found[is_lowest] = np.repeat(is_false.to_numpy(), lengths)
    return found, int(is_false.sum())


def _frozen(values: Array, step_h: float) -> Array:
    """Stuck runs, but for those at the record's lowest value, which are judged as calms."""
    frozen = np.zeros(len(values), bool)
    starts, lengths = stuck_runs(values, step_h)
    if not len(starts):
        return frozen
    all_runs = np.isfinite(values[runs(values)[0]]).sum()
    if len(starts) > all_runs / 2:  # every value is held, as daily ones on an hourly grid
        return frozen
    is_frozen = values[starts] > np.nanmin(values)
    if rounding_unit(pd.Series(values)) >= _WHOLE_NUMBERS:
        is_frozen &= lengths * step_h >= _FROZEN_IN_WHOLE_NUMBERS_H
    for start, length in zip(starts[is_frozen], lengths[is_frozen], strict=True):
        frozen[start : start + length] = True
    if frozen.any():
        warn_gravely(
            f"The speed stays at one value for hours on end {times_in_words(is_frozen.sum())}, "
            f"longest for {lengths[is_frozen].max() * step_h:.1f} h. The sensor was taken to be "
            f"stuck or iced, and these {frozen.sum():,} frozen values count as gaps."
        )
    return frozen


def speeds_to_fit(speed: Any, space: StateSpace) -> pd.Series:
    """A caller's Series on a regular index, with impossible and false speeds as gaps."""
    if not isinstance(space, StateSpace):
        raise InputError("`space` must be a StateSpace, such as StateSpace(cut_in=3, cut_out=25).")
    try:
        series = regular(speed)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError("`speed` must hold numbers. For labels, use `from_states`.") from None
    ceiling = speed.attrs.get("max_speed", MAX_SPEED)
    if space.lower[-1] >= ceiling:  # these states are not of wind in m/s
        return series
    values, _ = screened(series.to_numpy(), ceiling)
    if pd.Series(values).nunique() > len(space):  # or the values are the states themselves
        lost, frozen = false_readings(values, step_hours(series))
        values[lost | frozen] = np.nan
    return pd.Series(values, series.index)
