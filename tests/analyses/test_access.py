import numpy as np
import pandas as pd
import pytest

from support.data import ROOT, hourly, outside, wind, write_wind
from support.running import analysed
from windrel.core.errors import InputError, WindrelWarning
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.other_columns import Wanted
from windrel.sources.files.reader import read_files
from windrel.stats.jobs.job import JobSpec
from windrel.stats.jobs.monthly import access_table
from windrel.stats.jobs.schedule import in_hours, schedule


def plain_schedule(job, fine, hours, origin):
    """Try each start in turn, as a planner would."""
    need, at_work = (
        round(job.duration_h),
        [job.hours is None or job.hours[0] <= hour < job.hours[1] for hour in hours],
    )
    fits = job.hours is None or need <= job.hours[1] - job.hours[0]
    for start in range(origin, len(fine)):
        done = 0
        for step in range(start, len(fine)):
            usable = fine[step] and at_work[step]
            if not usable and (not done or not (job.pause or (not at_work[step] and not fits))):
                break
            if (done := done + usable) == need:
                return start - origin, step + 1 - origin


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"hours": [7, 19]},
        {"hours": [7, 11]},
        {"pause": True},
        {"pause": True, "hours": [7, 11]},
    ],
)
def test_each_kind_of_job_by_brute_force(more):
    job, speed = JobSpec(name="a", duration_h=6, max_wind=8, **more), wind(900)
    at_work = in_hours(job, speed.index, 1)
    ours = np.transpose(schedule(job, speed.to_numpy() / 8, at_work, 1))[:500]
    np.testing.assert_array_equal(
        ours, [plain_schedule(job, list(speed < 8), list(speed.index.hour), n) for n in range(500)]
    )


def test_waves_at_the_new_york_bight():
    frame = pd.read_parquet(
        outside("series", "offshore_new_york_bight_1990_2020.parquet")
    ).set_index("time")
    alone, both = (
        access_table(
            JobSpec(name="a", duration_h=24, max_wind=12.001, max_wave=wave), frame.speed, frame.hs
        )
        for wave in (None, 1.501)
    )
    assert [*alone.probability[[0, 6]], *both.probability[[0, 6]]] == pytest.approx(
        [0.30, 0.75, 0.13, 0.67], abs=0.006
    )
    assert (alone.wait_mean_h[0], both.wait_mean_h[0]) == pytest.approx((35, 99), abs=1)
    assert both.binds[0] == "waves" and set(both.basis) == {"record"}
    starts = ((frame.speed <= 12) & (frame.hs <= 1.5)).rolling(24).min().shift(-23)
    years = starts[starts.index.month == 1].groupby(lambda time: time.year).mean()
    assert both.upper[0] - both.lower[0] == pytest.approx(2 * 2.0423 * years.sem(), rel=1e-3)


def test_a_short_record_uses_the_seasonal_model_and_says_so():
    frame = pd.read_parquet(ROOT / "resources/samples/offshore.parquet").set_index("time")
    job = JobSpec(name="a", duration_h=12, max_wind=10, max_wave=1.5)
    with pytest.warns(WindrelWarning, match="seasonal model"):
        short = access_table(job, frame.speed[:"2012"], frame.hs[:"2012"])
    assert set(short.basis) == {"seasonal"} and (short.lower < short.upper).all()
    # A month's chance varies by about 0.1 from year to year, so that so few years miss the mean
    # of ten by about 0.06 through the weather alone.
    assert (
        short.probability - access_table(job, frame.speed, frame.hs).probability
    ).abs().mean() < 0.07


def test_waves_are_found_and_hours_follow_the_local_clock(tmp_path):
    times = pd.date_range("2020", periods=36_600, freq="30min", tz="UTC", name="time")
    waves = np.where(
        times.minute, 99, np.where(times.hour.isin([12, 13]), 1, 2)
    )  # calm from 7 to 9 in New York
    pd.DataFrame({"WSPD (m/s)": 5.0, "WVHT": waves}, times).to_csv(tmp_path / "a.csv")
    sites = [
        {"name": "zone", "timezone": "America/New_York"},
        {"name": "place", "lat": 40, "lon": -74},
        {"name": "neither"},
    ]
    job = {"name": "a", "duration_h": 2, "max_wave": 1.5, "hours": ["07:00", 9]}
    table = analysed(
        tmp_path,
        sites=[site | {"file": "a.csv"} for site in sites],
        analyses=[],
        planning={"jobs": [job]},
    )["access"]
    assert table.query("month == 1").probability_in_hours.tolist() == pytest.approx(
        [1, 1, 0], abs=0.02
    )


def test_waves_in_a_file_of_their_own(tmp_path):
    write_wind(tmp_path / "a.csv", wind(99))
    (wind(99) / 4).rename("swh").rename_axis("time").to_csv(tmp_path / "b.csv")
    found = read_files(
        [tmp_path / "b.csv", tmp_path / "a.csv"], ReadOptions(), wanted=Wanted({"waves": ""})
    )
    np.testing.assert_allclose(found.others["waves"] * 4, found.speed)


def test_a_wave_limit_without_waves_is_an_error(tmp_path):
    planning = {"jobs": [{"name": "a", "duration_h": 2, "max_wind": 9, "max_wave": 1}]}
    tables = analysed(tmp_path, wind(300), analyses=[], planning=planning)
    assert (
        tables["access"].empty
        and "no waves were found" in tables["notes"].query("level == 'failed'").message.item()
    )
    with pytest.raises(InputError, match="has no waves"):
        analysed(tmp_path, sites=[{"lat": 1, "lon": 2}], planning=planning)


def test_scattered_gaps_in_the_waves_change_no_wait(tmp_path):
    frame = pd.read_parquet(ROOT / "resources/samples/offshore.parquet").set_index("time")[:"2015"]
    lost = np.random.default_rng(0).random(len(frame)) < 0.01
    frame.to_parquet(tmp_path / "whole.parquet")
    frame.assign(hs=frame.hs.mask(lost)).to_parquet(tmp_path / "gappy.parquet")
    sites = [{"file": f"{name}.parquet", "unit": "m/s"} for name in ("whole", "gappy")]
    job = {"name": "a", "duration_h": 24, "max_wind": 12, "max_wave": 1.5}
    results = analysed(tmp_path, sites=sites, analyses=[], planning={"jobs": [job]})
    whole, gappy = (results.of("access", [name]).wait_p90_h for name in ("whole", "gappy"))
    np.testing.assert_allclose(gappy, whole, rtol=0.03)


def test_a_night_shift_keeps_its_length_when_the_clocks_change(tmp_path):
    speed = hourly(3 + wind(3 * 8_766).to_numpy() % 1).tz_localize("UTC")
    write_wind(tmp_path / "a.csv", speed)
    zones = ["Europe/Berlin", "UTC+1"]
    sites = [{"name": zone, "file": "a.csv", "timezone": zone} for zone in zones]
    job = {"name": "a", "duration_h": 9, "max_wind": 20, "hours": [22, 6]}
    table = analysed(tmp_path, sites=sites, analyses=[], planning={"jobs": [job]})["access"]
    assert table.wait_mean_h.tolist() == pytest.approx([5.7] * 24, abs=0.4)


def test_working_hours_stay_the_sites_own_with_a_reference_that_has_no_zone(tmp_path):
    times = pd.date_range("2016", "2020", freq="h", inclusive="left", tz="Asia/Tokyo")
    by_day = np.where(times.hour.isin(range(7, 18)), 3, 14)
    speed = pd.Series(by_day + wind(len(times)).to_numpy() / 8, times)
    write_wind(tmp_path / "own.csv", speed["2019"].tz_localize(None))
    write_wind(tmp_path / "long.csv", speed.tz_convert("UTC").tz_localize(None))
    site = {"file": "own.csv", "timezone": "Asia/Tokyo", "reference": "long.csv"}
    job = {"name": "a", "duration_h": 4, "max_wind": 12, "hours": [8, 17]}
    table = analysed(tmp_path, sites=[site], analyses=[], planning={"jobs": [job]})["access"]
    assert table.probability_in_hours.min() > 0.95
