"""Small cases whose answers can be worked out by hand, for the parts that larger tests hide."""

import numpy as np
import pandas as pd
import pytest

from support.data import ROOT, facts_of, wind, write_wind
from support.running import analysed
from windrel import WindrelWarning, read_series
from windrel.analyses.skill.speed_scores import speed_scores
from windrel.core.errors import collected_warnings
from windrel.models.speed.model import SpeedModel
from windrel.site.drift import without_drift
from windrel.site.together import STOPPED, Grid, stopped_on
from windrel.stats.jobs.job import JobSpec
from windrel.stats.jobs.monthly import best_figures, counted_figures
from windrel.stats.jobs.schedule import in_hours
from windrel.stats.status import LOW_WIND, PRODUCING

DAY = pd.date_range("2020-01-01", periods=24, freq="h")


def test_a_night_shift_runs_through_midnight():
    job = JobSpec(name="night", duration_h=2, max_wind=10, hours=[22, 6])
    assert DAY.hour[in_hours(job, DAY, 1)].tolist() == [0, 1, 2, 3, 4, 5, 22, 23]


def test_noon_on_a_clock_eight_hours_ahead_is_four_in_utc():
    status = pd.Series(np.where(DAY.hour == 12, LOW_WIND, PRODUCING), DAY, dtype="int8")
    times = pd.date_range("2019-12-31", periods=72, freq="h", unit="us")
    stopped = stopped_on(Grid(times, {"a": 8}), "a", status) == STOPPED
    assert times[stopped].tolist() == [pd.Timestamp("2020-01-01 04:00")]


def test_a_fleets_share_is_of_the_capacity_that_has_data(tmp_path):
    """The small site has no data for days, during which the large one stands for ten hours."""
    times = pd.date_range("2020-01-01", periods=6 * 24 * 20, freq="10min")
    large = pd.Series(np.random.default_rng(0).uniform(7, 9, len(times)), times)
    small = large.copy()
    large["2020-01-10 00:00":"2020-01-10 09:50"] -= 6.5
    small["2020-01-08":"2020-01-12"] = np.nan
    sites = [
        {
            "file": write_wind(tmp_path / f"{mw}.csv", speed).name,
            "capacity_mw": mw,
            "kind": "measured",
        }
        for mw, speed in ((19, large), (1, small))
    ]
    fleet = analysed(tmp_path, sites=sites, analyses=["fleet"])["fleet"]
    assert fleet.set_index("stopped_share").longest_h[1.0] == pytest.approx(10)


def test_hourly_means_and_hourly_spot_readings_are_told_apart():
    mast = read_series(ROOT / "resources/samples/mast.parquet")
    assert facts_of(mast.resample("h").mean(), kind="measured").sampling == "mean"
    assert facts_of(mast.iloc[::6], kind="measured").sampling == "spot"


@pytest.mark.parametrize(
    ("shape", "found"), [("step", "a step of .2.% about 2010-01"), ("line", "a trend")]
)
def test_a_drift_is_named_and_taken_out(shape, found):
    days = pd.date_range("2000-01-01", "2019-12-31")
    steady = pd.Series(np.random.default_rng(0).normal(8, 1, len(days)), days)
    rise = (days.year >= 2010) if shape == "step" else np.linspace(0, 1, len(days))
    with pytest.warns(WindrelWarning, match=found):
        mended = without_drift(steady * (1 + 0.25 * rise))
    assert mended["2015":].mean() == pytest.approx(mended[:"2004"].mean(), rel=0.015)


def test_slow_swings_of_the_weather_are_no_drift():
    months = pd.date_range("2000-01-01", periods=240, freq="MS")
    for seed in range(20):
        shocks = pd.Series(np.random.default_rng(seed).normal(0, 0.2, len(months)), months)
        reference = 8 * np.exp(shocks.ewm(alpha=0.3, adjust=False).mean().iloc[12:])
        assert without_drift(reference) is reference


def test_the_range_of_a_wait_is_in_hours_on_any_step():
    hourly = wind(24 * 365 * 4) / 9
    finer = hourly.resample("30min").ffill()
    job = JobSpec(name="job", duration_h=6, max_wind=9)
    widths = []
    for margin in (hourly, finer):
        figures = counted_figures(job, margin)
        widths.append((figures.wait_upper - figures.wait_mean_h).mean())
    assert widths[1] == pytest.approx(widths[0], rel=0.1)


def test_a_long_record_is_counted_with_no_word_of_the_model():
    counted = counted_figures(JobSpec(name="job", duration_h=6, max_wind=9), wind(24 * 365 * 4) / 9)
    with collected_warnings() as said:
        best = best_figures(counted, counted[["probability"]] * 0)
    assert not said and best.probability.equals(counted.probability)


def test_the_speed_scores_are_those_of_each_lead():
    speed = wind(6_000)
    origins = np.arange(4_500, 5_900)
    scores = speed_scores(SpeedModel.fit(speed[:4_500]), speed, origins, np.array([1, 6]))
    for lead, row in scores.set_index("lead").iterrows():
        change = speed.diff(lead).shift(-lead).iloc[origins]
        assert row.persistence_crps == pytest.approx(change.abs().mean())
        assert row.crps < 0.8 * row.persistence_crps


def test_an_extract_names_each_lead_in_minutes(tmp_path):
    speed = wind(900).set_axis(pd.date_range("2020-01-01", periods=900, freq="10min"))
    results = analysed(
        tmp_path,
        speed,
        analyses=["validation"],
        semi_markov={"models": ["markov"], "trajectories": 3, "horizon": 5},
        extracts=[{"name": "errors", "kind": "rmse", "leads": [1, 5]}],
    )
    assert list(results["errors"].columns[-2:]) == ["rmse_10_min", "rmse_50_min"]
