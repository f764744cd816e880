import numpy as np
import pandas as pd
import pytest

from benchmarks.known_wind import coverage
from support.data import WIDE, wind
from windrel import InputError, MarkovModel
from windrel.analyses.uncertainty.compute import bootstrap
from windrel.core.chain import Chain
from windrel.stats.resampling import blocks


def test_intervals_cover_a_seasonal_long_memory_wind():
    """The full version, with tighter bounds, is in the benchmarks."""
    covered = coverage(years=5, series=80, replicates=80, method="holding")
    assert 0.87 <= covered["availability"] <= 0.99
    assert 0.87 <= covered["rocof"] <= 0.99


@pytest.mark.parametrize(("years", "expected"), [(4, 48), (2, 48), (0.5, 24)])
def test_blocks_are_shorter_for_short_records(years, expected):
    times = pd.date_range(
        "2001-01-01", pd.Timestamp("2001-01-01") + pd.DateOffset(months=int(12 * years)), freq="h"
    )[:-1]
    block, month = blocks(times, len(times))
    assert len(np.unique(block)) == expected
    np.testing.assert_array_equal(month[block] + 1, times.month)


def test_the_seasons_stay_in_place():
    """Years that are all alike leave nothing to vary, however much their months differ."""
    times = pd.date_range("2001-01-01", "2003-12-31 23:00", freq="h")
    year = wind(8_760).to_numpy() * np.linspace(0.5, 1.5, 8_760)
    lower, upper = bootstrap(
        Chain.of(pd.Series(np.tile(year, 3), times), WIDE), "holding", 0, 50
    ).long_run()["availability"]
    assert upper - lower < 1e-3


def test_bands_surround_the_curves_and_are_null_for_unseen_states():
    speed, times = wind(30_000, scale=0.6), np.arange(0, 25.0)
    curves = MarkovModel.fit(speed, WIDE).indicators(times)
    lower, upper = bootstrap(Chain.of(speed, WIDE), "mle", 0, 100).curves(times)["rocof"]
    assert (lower[:5, 1:] < curves.rocof[:5, 1:]).all() and (
        curves.rocof[:5, 1:] < upper[:5, 1:]
    ).all()
    assert np.isnan(lower[10]).all()


def test_a_record_of_a_few_weeks_gets_no_interval():
    with pytest.raises(InputError, match="two months"):
        bootstrap(Chain.of(wind(500), WIDE), "mle", 0)
