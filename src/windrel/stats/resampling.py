"""The block bootstrap behind the confidence intervals. It keeps the seasons in place.

From five years of data, whole years are drawn, since the months of one year go together. In a
shorter record, each calendar month's blocks are drawn among themselves.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtrit

from windrel.core.arrays import Array
from windrel.core.months import FEWEST_HOURS, first_month, month_of
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import SECOND, microseconds

YEARS_TO_DRAW_WHOLE = 4.75  # five years, less a few gaps
_FEWEST_DEGREES = 5  # of a record that is drawn by months
_SLIVER = 0.05  # of the usual amount of data; a year or a block with less is not drawn


class Cut(NamedTuple):
    """How a record is cut: the `parts` of a month, and whether `whole_years` are drawn.

    A year starts in the `first_month`, from 1, so that no winter is cut in two.
    """

    parts: int
    whole_years: bool
    first_month: int


class Blocks(NamedTuple):
    """A record in months, or in parts of months.

    Attributes:
        of_step: The block of each step.
        month: The calendar month of each block, from 0.
        unit: What each block is drawn with: its year, or else a number of its own. Two records with
            the same `cut` use the same numbers for the same time.
        steps: The number of valid steps in each block.
    """

    of_step: Array
    month: Array
    unit: Array
    steps: Array
    cut: Cut


class Resamples(NamedTuple):
    """How often each block counts, over (replicate, block), and the degrees of freedom."""

    weights: Array
    degrees: int

    @property
    def tail(self) -> float:
        """The share to cut off on each side for 95%, made smaller as Student's t requires."""
        return float(ndtr(stdtrit(self.degrees, 0.025)))


def times_drawn(items: int, draws: int, replicates: int, rng: np.random.Generator) -> Array:
    """Over (replicate, item), how often each item comes up in so many `draws` with replacement."""
    return rng.multinomial(draws, np.full(items, 1 / items), replicates)


def unbiased_weights(blocks: int, replicates: int, rng: np.random.Generator) -> Array:
    """Of n blocks, n - 1 are drawn and scaled by n / (n - 1).

    That removes the bias of a plain resample of so few (Rao and Wu, 1988).
    """
    return np.asarray(times_drawn(blocks, blocks - 1, replicates, rng) * blocks / (blocks - 1))


def cut_of(times: pd.DatetimeIndex, is_valid: Array) -> Cut:
    """Months are halved for under three years of data, and quartered for under one."""
    step_h = (times[1] - times[0]) / pd.Timedelta(hours=1)
    hours = np.bincount(month_of(times)[is_valid], minlength=12) * step_h
    years = hours.sum() / HOURS_PER_YEAR
    season = (np.flatnonzero(hours >= FEWEST_HOURS) + 1).tolist()
    if season and years * 12 / len(season) >= YEARS_TO_DRAW_WHOLE:  # five summers are five years
        return Cut(1, True, first_month(season) if len(season) < 12 else 1)
    if years > 2.9:
        return Cut(1, False, 1)
    return Cut(2 if years > 0.97 else 4, False, 1)


def blocks(times: pd.DatetimeIndex, is_valid: Array, cut: Cut | None = None) -> Blocks:
    """The blocks count from January of the record's first year."""
    cut = cut or cut_of(times, is_valid)
    day = microseconds(times) // (86_400 * SECOND)
    days = pd.DatetimeIndex(np.arange(day[0], day[-1] + 1).astype("M8[D]"))
    month_of_day = np.asarray((days.year - days.year[0]) * 12 + days.month - 1, np.int64)
    part_of_day = np.asarray((days.day - 1) * cut.parts // days.days_in_month, np.int64)
    of_step = (month_of_day * cut.parts + part_of_day)[day - day[0]]
    count = (month_of_day[-1] + 1) * cut.parts
    unit = days.year[0] * 12 * cut.parts + np.arange(count)
    months_since_year_0 = unit // cut.parts
    if cut.whole_years:
        unit = (months_since_year_0 - (cut.first_month - 1)) // 12
    steps = np.bincount(of_step[is_valid], minlength=count)
    return Blocks(of_step, months_since_year_0 % 12, unit, steps, cut)


def drawn_units(record: Blocks, without_slivers: bool) -> dict[int, int]:
    """The units that hold data, each with the group that it is drawn in.

    All years are one group, and else each calendar month is one.
    """
    steps = pd.Series(record.steps).groupby(record.unit).sum()
    steps = steps[steps > 0]
    if without_slivers:
        steps = steps[steps >= _SLIVER * steps.median()]
    if record.cut.whole_years:
        return dict.fromkeys(steps.index, 0)
    return {unit: unit // record.cut.parts % 12 for unit in steps.index}


def degrees_of_freedom(record: Blocks) -> int | None:
    """One fewer than the units of each group. None for a record too short to resample."""
    groups = drawn_units(record, without_slivers=record.cut.whole_years)
    degrees = len(groups) - len(set(groups.values()))
    return degrees if record.cut.whole_years or degrees >= _FEWEST_DEGREES else None


def resamples(record: Blocks, replicates: int, seed: int) -> Resamples | None:
    """None for a record of under about two months."""
    degrees = degrees_of_freedom(record)
    if degrees is None:
        return None
    groups = drawn_units(record, without_slivers=record.cut.whole_years)
    rng = np.random.default_rng(seed)
    weights = np.ones((replicates, len(record.unit)))
    for group in sorted(set(groups.values())):
        units = [unit for unit in groups if groups[unit] == group]
        if len(units) > 1:
            set_weights(weights, record, units, unbiased_weights(len(units), replicates, rng))
    return Resamples(weights, degrees)


def set_weights(weights: Array, record: Blocks, units: list[int], of_units: Array) -> None:
    """Give each block the weights of its unit."""
    for unit, own in zip(units, of_units.T, strict=True):
        weights[:, record.unit == unit] = own[:, None]
