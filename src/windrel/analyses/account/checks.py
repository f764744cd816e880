"""Checks of a site's own wind, before anything is counted in it."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, stretches
from windrel.core.errors import times_in_words, warn
from windrel.core.states import StateSpace
from windrel.core.texture import mean_change, rounding_unit
from windrel.stats.gaps import short_gaps

_SUDDEN = 7  # mean changes between steps; real wind next to never falls to nothing by more
_LEAST_SUDDEN = 3.0  # m/s
_FEWEST_GAPS = 20  # to see a pattern in them
_MOST_BRIDGED = 0.03  # of the steps; more hide enough short stops to matter
_MOST_IN_LONG_GAPS = 0.3  # of the span
_COARSE = 0.4  # m/s; whole knots are coarser, and whole km/h finer


def lost_as_zeros(speed: pd.Series) -> Array:
    """Which steps are rows that a logger lost and wrote as 0.

    They are runs of exact zeros to and from which the wind jumps too far to be a calm. If most runs
    of zeros are like that, 0 is the logger's code for no value, and the others are lost too.
    """
    values = speed.to_numpy()
    is_zero = values == 0
    starts, lengths = stretches(is_zero)
    lost = np.zeros(len(values), bool)
    if not len(starts) or not (values > 0).any():
        return lost
    padded = np.pad(values, 1, constant_values=np.nan)
    around = pd.DataFrame({"before": padded[starts], "after": padded[starts + lengths + 1]})
    least_reading = values[values > 0].min()  # a station may report all lighter wind as 0
    too_far = max(_LEAST_SUDDEN, least_reading + _SUDDEN * mean_change(speed.mask(is_zero)))
    sudden = (around.mean(axis=1) > too_far) & ~(around.min(axis=1) < too_far / 2)
    if sudden.mean() > 0.5:
        sudden[:] = True
    lost[is_zero] = np.repeat(sudden.to_numpy(), lengths)
    if lost.any():
        warn(
            f"The speed drops to exactly 0 amid stronger wind {times_in_words(int(sudden.sum()))}"
            f". These {lost.sum():,} values were taken for lost rows, and count as gaps in the "
            "stops and the planning."
        )
    return lost


def warn_of_gaps(speed: pd.Series) -> None:
    """Say so if the gaps are many, or are no random sample of the weather."""
    missing = speed.isna().to_numpy()
    short = short_gaps(speed)
    bridged_share = short.sum() / (short | ~missing).sum()
    if bridged_share > _MOST_BRIDGED:
        warn(
            f"Short gaps make up {bridged_share:.0%} of the record and were bridged. They hide "
            "short stops and gusts, so the stops are undercounted, and last too long."
        )
    long_share = (missing & ~short).mean()
    if long_share > _MOST_IN_LONG_GAPS:
        warn(
            f"Gaps take {long_share:.0%} of the record's span. They cut long stops and waits "
            "short, and the weather in them may have been different."
        )
    before_gap = speed[~missing & np.roll(missing, -1)]
    # By chance a tenth of them would be among the lightest tenth of all speeds.
    if len(before_gap) >= _FEWEST_GAPS and (before_gap < speed.quantile(0.1)).mean() > 0.5:
        warn(
            "Most gaps begin in light wind, so calms seem to have been dropped from the record. "
            "The stops are then too few and too short. Use an export that keeps those rows."
        )


def warn_of_rounding(speed: pd.Series, space: StateSpace) -> None:
    unit = rounding_unit(speed)
    if unit >= _COARSE:
        warn(
            f"The rounding of the speeds to {unit:.2g} m/s blurs the cut-in of {space.cut_in:g} "
            "m/s, so the stops may be off by more than their range shows. Finer values mend that."
        )
