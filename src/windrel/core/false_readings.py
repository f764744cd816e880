"""Speeds that could be wind and are not: lost rows written as 0, and a frozen sensor's."""

from typing import Any

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, runs, stretches
from windrel.core.errors import InputError, times_in_words, warn_gravely
from windrel.core.names import MAX_SPEED
from windrel.core.series import regular, screened, step_hours, stuck_runs
from windrel.core.states import StateSpace
from windrel.core.texture import FEWEST_VALUES, mean_change, rounding_unit

_SUDDEN = 7  # mean changes between steps; real wind next to never falls to nothing by more
_LEAST_SUDDEN = 3.0  # m/s
_LONG_CALM_H = 48  # a calm this long begins and ends in light wind
_LONGEST_CALM_H = 7 * 24
_WHOLE_NUMBERS = 0.9  # m/s between values; steady wind then gives one value for half a day
_FROZEN_IN_WHOLE_NUMBERS_H = 48


def false_readings(values: Array, step_h: float) -> tuple[Array, Array]:
    """Which speeds are lost rows, and which are frozen. Warns of both.

    A series with under ten different values is made up or in classes, and has neither.
    """
    none = np.zeros(len(values), bool)
    if pd.Series(values).nunique() < FEWEST_VALUES:
        return none, none
    lost = _lost_as_zeros(values, step_h)
    return lost, _frozen(np.where(lost, np.nan, values), step_h)


def _lost_as_zeros(values: Array, step_h: float) -> Array:
    """Runs of exact zeros that are too sudden or too long to be a calm.

    If most runs are sudden, 0 is the logger's code for no value, and the others are lost too.
    """
    is_zero = values == 0
    starts, lengths = stretches(is_zero)
    lost = np.zeros(len(values), bool)
    if not len(starts):
        return lost
    padded = np.pad(values, 1, constant_values=np.nan)
    around = pd.DataFrame({"before": padded[starts], "after": padded[starts + lengths + 1]})
    least_reading = values[values > 0].min()  # a station may report all lighter wind as 0
    usual_change = mean_change(pd.Series(values).mask(is_zero))
    leap = max(_LEAST_SUDDEN, _SUDDEN * usual_change)
    too_far = least_reading + leap
    light = least_reading + leap / 2
    is_lost = (around.mean(axis=1) > too_far) & ~(around.min(axis=1) < light)
    if is_lost.mean() > 0.5:
        is_lost[:] = True
    is_lost |= (lengths * step_h > _LONG_CALM_H) & (around.max(axis=1) > light)
    is_lost |= lengths * step_h > _LONGEST_CALM_H
    lost[is_zero] = np.repeat(is_lost.to_numpy(), lengths)
    if lost.any():
        warn_gravely(
            "The speed drops to exactly 0, too suddenly or for too long to be a calm, "
            f"{times_in_words(int(is_lost.sum()))}. These {lost.sum():,} values were taken for "
            "lost rows, and count as gaps."
        )
    return lost


def _frozen(values: Array, step_h: float) -> Array:
    """Stuck runs, but for those at the record's lowest value, which are calms."""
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
