"""Simulated paths for the analyses: like the record, or of whole synthetic years."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.names import HOURS_PER_YEAR
from windrel.models.semi_markov.process import BURN_IN, Process

_YEARS = 256
_MOST_STEPS = 8_000_000
_YEARS_IN_A_PATH = 4


def calendar_from(start: pd.Timestamp, steps: int, step_h: float) -> pd.DatetimeIndex:
    step = pd.Timedelta(round(step_h * 3.6e9), "us")
    return pd.date_range(start, periods=steps, freq=step, unit="us", name="time")


def new_year(record: pd.Series) -> pd.Timestamp:
    """The first stamp of 2001 that keeps the record's own minutes past the hour."""
    first = record.index[0].tz_localize(None)
    step = record.index[1] - record.index[0]
    return pd.Timestamp("2001-01-01") + (first - first.normalize()) % step


class SyntheticYears:
    """Paths of whole years and `spare_h` hours more: `most` years in all, fewer at fine steps."""

    def __init__(
        self,
        process: Process,
        record: pd.Series,
        seed: int,
        spare_h: float = 0,
        most: int = _YEARS,
    ) -> None:
        self.process = process
        self.seed = seed
        self.year = max(round(HOURS_PER_YEAR / process.step_h), 1)
        years = int(np.clip(_MOST_STEPS // self.year, 8, most))
        self.count = years // _YEARS_IN_A_PATH
        self.counted = _YEARS_IN_A_PATH * self.year
        steps = self.counted + int(spare_h / process.step_h)
        self.times = calendar_from(new_year(record), steps, process.step_h)

    def __iter__(self) -> Iterator[Array]:
        steps = len(self.times)
        calendar = self.process.calendar(self.times[0], steps, BURN_IN)
        return self.process.each_trajectory(self.count, steps, self.seed, calendar)


def like_record(process: Process, record: pd.Series, count: int, seed: int) -> Iterator[Array]:
    """Paths over the record's valid steps, with its calendar."""
    valid = record.notna().to_numpy()
    calendar = process.calendar(record.index[0], len(valid), BURN_IN)
    if calendar is not None:
        calendar = calendar[np.append(np.ones(BURN_IN, bool), valid)]
    return process.each_trajectory(count, int(valid.sum()), seed, calendar)
