"""Records for the tests: the samples, reference files if present, and made-up winds."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import windrel
from windrel.core.declared import Declared
from windrel.site.facts import Facts, Stated
from windrel.site.kind import with_kind

ROOT = Path(__file__).parents[2]
FORMAT_1 = ROOT / "tests" / "compatibility" / "format-1"
WIDE = windrel.StateSpace(2, 11, cut_in=4, cut_out=18)
NARROW = windrel.StateSpace(1, 8, cut_in=2, cut_out=None)


def outside(*parts):
    """A file of the reference material, which belongs to others and is not in the repository."""
    path = ROOT.parent.joinpath("shared", *parts)
    if not path.exists():
        pytest.skip(f"the reference material is absent: {'/'.join(parts)}")
    return path


@cache
def record(name):
    climates = {"sistan": "sistan_desert", "colorado": "colorado_plains"}
    if name in climates:
        return windrel.read_series(
            outside("series", f"power_ws50m_{climates[name]}_2020_2024.csv.gz")
        )
    return windrel.read_series(ROOT / "resources" / "samples" / f"{name}.parquet")


@cache
def fitted(name, model, memory="auto", space=WIDE):
    return windrel.SemiMarkovModel.fit(record(name), space, model, memory)


def hourly(values, start="2020-01-01", step="h"):
    return pd.Series(
        np.asarray(values, float), pd.date_range(start, periods=len(values), freq=step)
    )


def unit_space(size, cut_in=1, cut_out=None):
    return windrel.StateSpace(1, size, cut_in=cut_in, cut_out=cut_out)


def in_states(states):
    """A series whose states under `unit_space` are these; -1 is a gap."""
    states = np.asarray(states)
    return hourly(np.where(states < 0, np.nan, states + 0.5))


def wind(steps, seed=0, scale=1.0, step="h"):
    """The length of a wind vector with a memory of about half a day."""
    noise = np.random.default_rng(seed).standard_normal((2, steps))
    return hourly((scale * np.hypot(*lfilter([1.9], [1, -0.95], noise))).round(2), step=step)


def write_wind(path, series):
    series.rename("speed_m/s").rename_axis("time").to_csv(path)
    return path


def facts_of(speed, **stated):
    """What windrel makes of these speeds, with no word from their source."""
    return with_kind(Facts(Stated(**stated), "not stated"), speed, Declared())
