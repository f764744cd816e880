"""Resampling for every interval: plain, and in blocks that keep the seasons in place."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import SECOND, microseconds

_FEWEST_DEGREES = 5


def times_drawn(items: int, draws: int, replicates: int, rng: np.random.Generator) -> Array:
    """Over (replicate, item), how often each item comes up in so many `draws` with replacement."""
    return rng.multinomial(draws, np.full(items, 1 / items), replicates)


def blocks(times: pd.DatetimeIndex, valid_hours: float) -> tuple[Array, Array]:
    """The block of each step, and the calendar month of each block.

    Blocks are whole months; halves for under three years of data, and quarters for under one.
    """
    if valid_hours > 2.9 * HOURS_PER_YEAR:
        parts = 1
    elif valid_hours > 0.97 * HOURS_PER_YEAR:
        parts = 2
    else:
        parts = 4
    day = microseconds(times) // (86_400 * SECOND)
    days = pd.DatetimeIndex(np.arange(day[0], day[-1] + 1).astype("M8[D]"))
    month = np.asarray((days.year - days.year[0]) * 12 + days.month - 1, np.int64)
    part = np.asarray((days.day - 1) * parts // days.days_in_month, np.int64)
    block_of_day = month * parts + part
    every_block = np.arange((month[-1] + 1) * parts)
    return block_of_day[day - day[0]], every_block // parts % 12


def block_weights(month: Array, replicates: int, seed: int) -> tuple[Array, int] | None:
    """How often each block counts in each replicate, and the degrees of freedom; None if too few.

    Each calendar month's blocks are resampled among themselves. Of n blocks, n - 1 are drawn and
    scaled by n / (n - 1), which removes the bias of a plain resample of so few (Rao and Wu, 1988).
    """
    degrees = len(month) - len(np.unique(month))
    if degrees < _FEWEST_DEGREES:
        return None
    rng = np.random.default_rng(seed)
    weights = np.ones((replicates, len(month)))
    for calendar_month in np.unique(month):
        in_month = month == calendar_month
        n = in_month.sum()
        if n > 1:
            weights[:, in_month] = times_drawn(n, n - 1, replicates, rng) * n / (n - 1)
    return weights, degrees
