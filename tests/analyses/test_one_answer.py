"""Two figures for one question are equal, or they are named differently."""

import numpy as np
import pandas as pd
import pytest

from support import spoiling
from support.data import record
from support.running import by_workflow, windrel
from windrel import read_series
from windrel.report.headlines import headlines

pytestmark = pytest.mark.slow(one_process=True)
JOB = {"duration_h": 24, "max_wind": 10}
SITES = ["turbine", "hourly", "long term", "modelled"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("one")


@pytest.fixture(scope="module")
def results(folder):
    frame = spoiling.turbine(slice("2015", "2015")).tz_localize(None)
    frame.rename(columns={"speed": "speed_m/s"}).to_parquet(folder / "own.parquet")
    reference = record("turbine-merra2")["2012":"2015"].tz_localize(None).shift(freq="9h")
    reference.rename("speed_m/s").to_frame().to_parquet(folder / "long.parquet")
    sites = [
        {"name": "turbine", "file": "own.parquet", "power": "power_kw"},
        {"name": "hourly", "file": "own.parquet", "resample": "1h"},
        {"name": "long term", "file": "own.parquet", "reference": "long.parquet"},
        {"name": "modelled", "file": "long.parquet", "surface": "land"},
    ]
    jobs = [JOB | {"name": "one"}, JOB | {"name": "another"}]
    return by_workflow(
        folder,
        sites=sites,
        analyses=["stops", "planning"],
        turbine={"cut_in": 3.5},
        semi_markov={"models": ["markov"]},
        planning={"limits": [10], "durations_h": [24], "jobs": jobs},
    )


def best_stops(results, site):
    rows = results.of("stops", [site]).merge(results["stop_bases"].query("best"))
    return rows.set_index(["cause", "min_duration_h"])


@pytest.mark.parametrize("site", SITES)
def test_how_often_it_stops(results, site):
    stops = best_stops(results, site)
    lulls = results.of("lulls", [site]).query("model == 'markov'")
    assert headlines(results).stops[site] == stops.per_year["any", 0]
    assert results.of("stop_months", [site]).per_month.sum() == pytest.approx(
        stops.per_year["any", 0]
    )
    by_kind = lulls.groupby("kind").observed_per_year.sum()
    assert by_kind.tolist() == pytest.approx(stops.per_year[:, 0][by_kind.index].tolist())
    # The classes of the lulls leave out stops of exactly 6 hours.
    long = lulls.query("lower_h >= 6").observed_per_year.sum()
    assert long == pytest.approx(stops.per_year["any", 6], rel=0.1)


@pytest.mark.parametrize("site", SITES)
def test_how_much_of_the_time_it_stands(results, site):
    every = best_stops(results, site).loc["any", 0]
    assert results.of("stop_months", [site]).share.mean() == pytest.approx(every.share)
    assert every.per_year * every.mean_h / 8_766 == pytest.approx(every.share)
    on_record = results.of("stops", [site]).query("basis == 'record'").share.iloc[0]
    assert results.of("long_run", [site]).observed.iloc[0] == pytest.approx(1 - on_record, abs=0.01)


@pytest.mark.parametrize("site", SITES)
def test_when_a_job_can_start(results, site):
    windows = results.of("windows", [site])
    one, another = (rows for _, rows in results.of("access", [site]).groupby("job"))
    assert (
        one.drop(columns="job")
        .reset_index(drop=True)
        .equals(another.drop(columns="job").reset_index(drop=True))
    )
    np.testing.assert_allclose(one.observed_probability, windows.observed_probability)
    np.testing.assert_allclose(one.probability, windows.best_probability)
    np.testing.assert_allclose(one.wait_mean_h, windows.best_wait_mean_h)


def test_the_outlook_with_a_reference_is_that_of_the_measurement(results):
    alone, with_it = (results.of("outlook", [site]) for site in ("turbine", "long term"))
    columns = ["time", "speed", "speed_p10", "speed_p50", "speed_p90"]
    pd.testing.assert_frame_equal(alone[columns], with_it[columns])


def test_recent_observations_keep_the_sites_own_clock(results, folder):
    words = ["outlook", "results/study", "--site", "long term", "--json"]
    at_the_end = windrel(folder, *words).stdout
    assert windrel(folder, *words, "--recent", "own.parquet").stdout == at_the_end


def test_synthetic_wind_stops_the_turbine_as_often_as_the_headline_says(results, folder):
    from benchmarks.stops import counted

    for site in ("hourly", "long term", "modelled"):
        words = ["--site", site, "--years", 8, "--step", "10min", "--out", f"{site}.parquet"]
        windrel(folder, "simulate", "results/study", *words)
        made = counted(read_series(folder / f"{site}.parquet")).stops
        assert made == pytest.approx(best_stops(results, site).per_year["any", 0], rel=0.12)
