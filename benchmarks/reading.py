"""Ten years of 10-minute data with 30 columns, against pandas.read_csv with date parsing."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Figure, time_ratio
from windrel import read_series

YEAR = 52_596
FORMS = {"ISO": "%Y-%m-%d %H:%M:%S", "day-first": "%d/%m/%Y %H:%M"}


def measure() -> Iterator[Figure]:
    values = np.random.default_rng(0).weibull(2, (10 * YEAR, 29)).round(3) * 8
    frame = pd.DataFrame(values.round(3), columns=["speed_m/s", *(f"c{n}" for n in range(28))])
    times = pd.date_range("2010", periods=len(frame), freq="10min")
    with tempfile.TemporaryDirectory() as folder:
        long, short = Path(folder, "long.csv"), Path(folder, "short.csv")
        for name, form in FORMS.items():
            frame.index = times.strftime(form).rename("time")
            frame.to_csv(long)
            frame[:YEAR].to_csv(short)
            ours = partial(read_series, long)
            peer = partial(pd.read_csv, long, parse_dates=["time"], date_format=form)
            yield Figure(f"{name} stamps: time over pandas's", time_ratio(ours, peer), at_most=2)
            growth = time_ratio(ours, partial(read_series, short))
            yield Figure(f"{name} stamps: ten years' time over one year's", growth, at_most=12)
