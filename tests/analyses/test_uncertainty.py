import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.known_wind import coverage
from support.data import WIDE, record, wind
from windrel import InputError, MarkovModel, StateSpace
from windrel.core.chain import Chain
from windrel.stats.bootstrap import bootstrap
from windrel.stats.counting import Tally
from windrel.stats.resampling import blocks, resamples
from windrel.stats.status import LOW_WIND, PRODUCING


@pytest.mark.slow(one_process=True)
def test_intervals_cover_a_seasonal_long_memory_wind():
    """The full version, with tighter bounds, is in the benchmarks."""
    covered = coverage(years=5, series=80, replicates=80, method="holding")
    assert 0.87 <= covered["availability"] <= 0.99
    assert 0.87 <= covered["rocof"] <= 0.99


@pytest.mark.parametrize(("years", "expected"), [(5, 5), (4, 48), (2, 48), (0.5, 24)])
def test_blocks_are_shorter_for_short_records(years, expected):
    times = pd.date_range(
        "2001-01-01", pd.Timestamp("2001-01-01") + pd.DateOffset(months=int(12 * years)), freq="h"
    )[:-1]
    cut = blocks(times, np.ones(len(times), bool))
    assert len(np.unique(cut.unit[cut.of_step])) == expected
    np.testing.assert_array_equal(cut.month[cut.of_step] + 1, times.month)


def test_five_winters_are_five_blocks():
    times = pd.date_range("2001-07-01", "2006-06-30", freq="h")
    cut = blocks(times, times.month.isin([12, 1, 2]))
    steps = pd.Series(cut.steps).groupby(cut.unit).sum()
    assert steps[steps > 0].tolist() == [24 * days for days in (90, 90, 91, 90, 90)]


@pytest.mark.parametrize("years", [2, 5])
def test_resamples_have_the_unbiased_variance_of_a_sum(years):
    """Without Rao and Wu's correction it would be 3/4 of that for two years, and 4/5 for five."""
    times = pd.date_range("2001-01-01", f"{2000 + years}-12-31", freq="D")
    cut = blocks(times, np.ones(len(times), bool))
    values = pd.Series(np.random.default_rng(0).normal(size=len(cut.unit)))
    if years == 5:
        expected = 5 * values.groupby(cut.unit).sum().var()
    else:
        expected = 4 * values.groupby(cut.month).var().sum()
    assert (resamples(cut, 20_000, 0).weights @ values).var() == pytest.approx(expected, rel=0.04)


def test_the_interval_of_eight_years_is_students_interval_of_their_mean():
    """The normal law would make it 17% narrower."""
    speed = record("merra2-ne")["2001":"2008"]
    yearly = speed.between(4, 18, "left").groupby(speed.index.year).mean()
    expected = stats.ttest_1samp(yearly, 0).confidence_interval()
    found = bootstrap(Chain.of(speed, WIDE), "holding", 0, 2_000).long_run()["availability"]
    assert np.ptp(found) == pytest.approx(np.ptp(expected), rel=0.07)


def test_a_methods_error_factor_is_the_range_where_sampling_adds_nothing():
    times = pd.date_range("2001-01-01", "2006-12-31 23:00", freq="h")
    status = pd.Series(np.where(times.hour % 2, LOW_WIND, PRODUCING), times)
    row = Tally(status).table(1.5, 0).iloc[0]
    expected = [row.per_year / 1.5, row.per_year * 1.5]
    assert [row.lower, row.upper] == pytest.approx(expected, rel=1e-3)


def test_a_rare_state_absorbs_no_resample_of_the_cheaper_refit():
    """These summers leave 19 to 20 m/s only by way of the top state, which some resamples lack."""
    speed = record("merra2-ne")
    speed = speed.where(speed.index.month.isin([6, 7, 8]))
    space = StateSpace(1, 21, cut_in=4, cut_out=18)
    fitted = MarkovModel.fit(speed, space).generator
    lower, upper = bootstrap(Chain.of(speed, space), "mle", 0, 100, fitted).long_run()[
        "availability"
    ]
    assert 0.74 < lower < upper < 0.82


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
