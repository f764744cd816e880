"""Ordinary records that once got confident wrong headlines, and what each must give."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.stops import coarsened, counted, seen, summary
from support import spoiling
from support.data import (
    WIDE,
    facts_of,
    fitted,
    hourly,
    in_states,
    outside,
    record,
    wind,
    write_wind,
)
from support.running import analysed, by_workflow, windrel
from windrel import SemiMarkovModel, StateSpace, WindrelWarning, read_series
from windrel.core.coast import is_on_land
from windrel.report.headlines import headlines
from windrel.site.long_term import corrected
from windrel.site.true_step import on_true_step
from windrel.stats.gaps import bridged

STOPS = {"analyses": ["stops"], "turbine": {"cut_in": 3.5}}


def users_file(name):
    return str(outside("userfiles", "farms-and-curves", name))


def stops_of(results):
    return headlines(results).stops.iloc[0]


def test_a_lidar_at_sea_is_measured_and_gets_no_noise(tmp_path):
    path = outside("series", "tenmin_offshore_lidar_58m.parquet")
    results = analysed(tmp_path, sites=[{"file": str(path)}], **STOPS)
    assert results["account"].wind[0] == "measured 10-minute wind"
    assert stops_of(results) == pytest.approx(451, rel=0.03)


def test_a_turbine_that_idles_above_zero(tmp_path):
    site = {"file": users_file("turbit_1.csv.gz"), "date_format": "%d.%m.%Y, %H:%M"}
    results = analysed(tmp_path, sites=[site | {"power": "Leistung"}], **STOPS)
    assert stops_of(results) == pytest.approx(471, rel=0.02)


def test_rows_lost_as_zeros_are_gaps(tmp_path):
    site = {"file": users_file("zero_filled.csv.gz"), "power": "power_kw"}
    assert stops_of(analysed(tmp_path, sites=[site], **STOPS)) == pytest.approx(1_160, rel=0.02)


def test_the_sample_turbines_own_stops():
    frame = spoiling.turbine()
    own = summary(seen(frame.speed, frame.power_kw).status)
    assert (own.stops, own.long) == pytest.approx((731, 62), abs=1)


def test_power_that_is_not_the_turbines_is_set_aside(tmp_path):
    frame = spoiling.turbine(slice("2015", "2015"))
    frame["power_kw"] = np.random.default_rng(0).normal(0, 9, len(frame))
    frame.to_parquet(tmp_path / "a.parquet")
    site = {"file": "a.parquet", "power": "power_kw", "unit": "m/s"}
    results = analysed(tmp_path, sites=[site], **STOPS)
    assert stops_of(results) == pytest.approx(counted(frame.speed).stops)
    assert "does not rise" in results["notes"].query("level == 'declined'").message.item()


def test_a_hindcast_is_known_by_its_format_and_a_job_has_its_own_height(tmp_path):
    job = {"duration_h": 12, "max_wind": 10}
    results = analysed(
        tmp_path,
        sites=[{"file": users_file("nora3_wind_wave.csv.gz"), "height": 10}],
        turbine={"hub_height": 120},
        analyses=[],
        planning={"jobs": [job | {"name": "deck", "height": 10}, job | {"name": "hub"}]},
    )
    january = results["access"].query("month == 1")
    assert results["sites"].kind[0] == "modelled"
    assert january.height.tolist() == [10, 120]
    assert january.observed_probability.tolist() == pytest.approx([0.306, 0.086], abs=0.002)


@pytest.mark.parametrize("fill", ["ffill", "interpolate"])
def test_hourly_values_on_a_finer_grid_are_hourly(fill):
    means = coarsened(record("turbine")["2015"], "mean").dropna().asfreq("h").interpolate()
    finer = getattr(means.asfreq("10min"), fill)().round(2)
    with pytest.warns(WindrelWarning, match="hourly values, so that is the record's step"):
        found, _ = on_true_step(finer, {})
    np.testing.assert_allclose(found, means, atol=0.006)
    assert on_true_step(record("turbine"), {})[0] is record("turbine")


def test_measured_and_modelled_wind_are_told_apart():
    names = ("merra2-ne", "turbine-merra2", "mast", "turbine")
    assert [facts_of(record(name)).kind for name in names] == ["modelled"] * 2 + ["measured"] * 2
    assert facts_of(coarsened(record("mast"), "mean")).kind == "measured"


def test_a_kind_that_is_left_open_is_said_and_widens_the_range():
    smooth = coarsened(read_series(outside("series", "tenmin_offshore_lidar_58m.parquet")), "mean")
    unsure, told = seen(smooth).basis, seen(smooth, kind="measured").basis
    assert "not certain" in unsure.rests_on and unsure.error_factor > told.error_factor


@pytest.mark.parametrize("sampling", ["mean", "spot"])
@pytest.mark.parametrize("name", ["mast", "turbine"])
def test_restored_hourly_values_give_the_ten_minute_stops(name, sampling):
    restored = seen(coarsened(record(name), sampling), sampling=sampling)
    ratios = summary(restored.status) / counted(record(name))
    assert (ratios.stops, ratios.long) == pytest.approx((1, 1), abs=0.15)


def test_the_surface_comes_from_the_coordinates():
    on_land = [(48.45, 5.59), (39.7, -104.9), (-23.7, 133.9), (40, 255)]
    at_sea = [(53.885, 1.791), (40, -72.5), (-40, 179.9), (0, 0)]
    assert [is_on_land(*place) for place in on_land + at_sea] == [True] * 4 + [False] * 4
    modelled = record("merra2-ne")["2010":"2013"]
    land, sea = (summary(seen(modelled, surface=each).status).stops for each in ("land", "sea"))
    assert 1.4 < land / sea < 2


@pytest.mark.parametrize(("step", "lost", "stays"), [("10min", 6, 7), ("h", 2, 3), ("3h", 2, 3)])
def test_only_gaps_of_an_hour_or_two_steps_are_bridged(step, lost, stays):
    speed = hourly([1, *[np.nan] * lost, 2, *[np.nan] * stays, 1], step=step)
    assert bridged(speed).isna().sum() == stays


@pytest.mark.parametrize("period", [slice("2014-01", "2014-04"), slice("2014-09", "2014-12")])
def test_an_overlap_that_lacks_seasons_is_said(period):
    reference = record("turbine-merra2")
    if period.start > "2014-06":
        measured, reference = record("turbine")["2014"], reference[period.start :]
    else:
        measured, reference = record("turbine")["2014"], reference[: period.stop]
    with pytest.warns(WindrelWarning, match="overlap with the reference lacks.*May, Jun, Jul, Aug"):
        corrected(measured, reference)


def test_the_kind_of_a_site_with_a_reference_is_used(tmp_path):
    write_wind(tmp_path / "a.csv", coarsened(record("turbine")["2015"], "mean"))
    write_wind(tmp_path / "b.csv", record("turbine-merra2")["2013":"2015"])
    site = {"file": "a.csv", "reference": "b.csv", "surface": "land"}
    sites = [site | {"name": kind, "kind": kind} for kind in ("measured", "modelled")]
    results = analysed(tmp_path, sites=sites, **STOPS)
    assert results["sites"].kind.tolist() == ["measured", "modelled"]
    assert results["account"].error_factor.is_unique and headlines(results).stops.is_unique


@pytest.mark.slow(one_process=True)
def test_synthetic_wind_keeps_the_stops_of_a_turbine_with_restart_speeds(tmp_path):
    rule = {"cut_in": 3, "restart_above": 3.5, "cut_out": 25, "restart_below": 22}
    speed = record("turbine")["2015"]
    by_workflow(
        tmp_path, speed, turbine=rule, analyses=["planning"], semi_markov={"models": ["markov"]}
    )
    windrel(tmp_path, "simulate", "results/study", "--years", 5, "--out", "made.parquet")
    made, own = (
        counted(each, StateSpace(**rule)).stops
        for each in (read_series(tmp_path / "made.parquet"), speed)
    )
    assert made == pytest.approx(own, rel=0.1)


def test_the_aic_does_not_prefer_seasons_that_are_not_there():
    for seed in range(3):
        speed = in_states(fitted("merra2-ne", "markov").simulate(20_000, seed=seed)[0]) * 2
        markov, seasonal = (
            SemiMarkovModel.fit(speed, WIDE, name) for name in ("markov", "seasonal")
        )
        assert markov.aic < seasonal.aic


def knmi_file(path, speed):
    rows = [
        f"260,{time:%Y%m%d},{time.hour + 1},200,{round(10 * value)}"
        for time, value in speed.items()
    ]
    head = "# FH : Uurgemiddelde windsnelheid (in 0.1 m/s)\n# STN,YYYYMMDD,HH,DD,FH\n"
    path.write_text(head + "\n".join(rows))


def dwd_file(path, speed):
    ends = speed.index + pd.Timedelta(hours=1)
    written = ends.where(ends.year >= 2000, ends + pd.Timedelta(hours=1))
    rows = [f"1;{t:%Y%m%d%H};10;{value};200;eor" for t, value in zip(written, speed, strict=True)]
    path.write_text("STATIONS_ID;MESS_DATUM;QN_3;F;D;eor\n" + "\n".join(rows))


@pytest.mark.parametrize(("write", "year"), [(knmi_file, 2020), (dwd_file, 2020), (dwd_file, 1995)])
def test_stamps_that_end_their_hour_do_not_move_a_shift(tmp_path, write, year):
    times = pd.date_range(f"{year}", periods=24 * 40, freq="h")
    calm = times.hour.isin([7, 8])
    write(
        tmp_path / "a.txt",
        pd.Series(np.where(calm, 2, 12) + wind(len(times)).values.round(1) % 1, times),
    )
    job = {"name": "a", "duration_h": 2, "max_wind": 5, "hours": [7, 9]}
    site = {"file": "a.txt", "kind": "measured", "sampling": "mean"}
    results = analysed(
        tmp_path, sites=[site], analyses=[], planning={"jobs": [job | {"max_wind": 9}]}
    )
    assert results["access"].observed_probability[0] == pytest.approx(1 / 24, abs=0.002)
