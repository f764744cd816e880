"""Weaknesses of a site's wind that cleaning cannot mend, and that bias its results."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import warn, warn_gravely
from windrel.core.months import is_chosen
from windrel.core.states import StateSpace
from windrel.core.texture import rounding_unit
from windrel.site.facts import Facts
from windrel.sources.curves.density import standard_density
from windrel.stats.gaps import short_gaps

_FEWEST_GAPS = 20  # Fewer gaps show no pattern.
# If more than this share of the steps is bridged, that hides enough short stops to matter.
_MOST_BRIDGED = 0.03
_MOST_IN_LONG_GAPS = 0.3  # Long gaps may take this share of the span without a warning.
_HIGH_GROUND = 500  # m
# Speeds rounded to this many m/s are coarse. Whole knots are coarser, and whole km/h finer.
_COARSE = 0.4


def warn_of_gaps(speed: pd.Series, months: Sequence[int] = ()) -> None:
    """Say so if the gaps are many, or are no random sample of the weather."""
    is_asked = is_chosen(speed.index, months)
    missing = speed.isna().to_numpy() & is_asked
    short = short_gaps(speed)
    bridged_share = short.sum() / (short | ~missing).sum()
    if bridged_share > _MOST_BRIDGED:
        warn(
            f"Short gaps make up {bridged_share:.0%} of the record and were bridged. They hide "
            "short stops and gusts, so the stops are undercounted, and last too long."
        )
    long_share = (missing & ~short)[is_asked].mean()
    if long_share > _MOST_IN_LONG_GAPS:
        warn(
            f"Gaps take {long_share:.0%} of the record's span. They cut long stops and waits "
            "short, and the weather in them may have been different."
        )
    # The long gaps are judged alone too, since many chance gaps would hide their pattern.
    if _begin_in_light_wind(speed, missing) or _begin_in_light_wind(speed, missing & ~short):
        warn_gravely(
            "Most gaps begin in light wind, so calms seem to have been dropped from the record. "
            "The stops are then too few and too short. Use an export that keeps those rows."
        )


def _begin_in_light_wind(speed: pd.Series, is_gap: Array) -> bool:
    """Whether gaps tend to begin in light wind.

    By chance, a tenth of them would begin in the lightest tenth of all speeds.
    """
    before_gap = speed[~is_gap & np.roll(is_gap, -1)].dropna()
    return len(before_gap) >= _FEWEST_GAPS and bool((before_gap < speed.quantile(0.1)).mean() > 0.5)


def warn_of_rounding(speed: pd.Series, space: StateSpace) -> None:
    unit = rounding_unit(speed)
    if unit >= _COARSE:
        warn(
            f"The rounding of the speeds to {unit:.2g} m/s blurs the cut-in of {space.cut_in:g} "
            "m/s, so the stops may be off by more than their range shows. Finer values mend that."
        )


def warn_of_thin_air(facts: Facts) -> None:
    if facts.stated.air_density is None and facts.elevation and facts.elevation > _HIGH_GROUND:
        warn(
            f"The source gives an elevation of {facts.elevation:,.0f} m, where thin air lowers the "
            "power, so the energy is too high. Set the site's `air_density` to about "
            f"{standard_density(facts.elevation):.2f} (--air-density)."
        )
